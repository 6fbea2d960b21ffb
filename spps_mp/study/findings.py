"""What a study has measured."""

from dataclasses import dataclass

from ..results import Spectrum
from .least_settings import Needs
from .measuring import Fit, Run


@dataclass(frozen=True, repr=False, slots=True)
class StudyFindings:
    """The errors of the paper's method, as the `varied` parameters change."""

    reference: Spectrum
    varied: tuple[str, ...]
    runs: tuple[Run, ...]
    fits: tuple[Fit, ...]
    needs: Needs | None
    notes: tuple[str, ...]

    @property
    def proved(self) -> bool:
        """Whether the reference eigenvalues are."""
        return all(row.status != "estimated" for row in self.reference)
