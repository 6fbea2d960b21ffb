"""Arbitrary-precision and certified eigenvalues of Dirac, Bessel and Sturm–Liouville problems."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .api import certify as certify
    from .api import characteristic as characteristic
    from .api import eigenfunction as eigenfunction
    from .api import regular_solution as regular_solution
    from .api import solve as solve
    from .convergence.orders import converge as converge
    from .convergence.report import Convergence as Convergence
    from .errors import InputError as InputError
    from .errors import NotReachedError as NotReachedError
    from .errors import SppsError as SppsError
    from .errors import SppsWarning as SppsWarning
    from .exact.derivation import Derivation as Derivation
    from .exact.derivation import derive as derive
    from .functions.function import Eigenfunction as Eigenfunction
    from .functions.integrals import radial_integral as radial_integral
    from .observables.integrals import integral as integral
    from .observables.measurements import Measurements as Measurements
    from .observables.scattering import phase as phase
    from .observables.transitions import lines as lines
    from .problems.atom import AtomProblem as AtomProblem
    from .problems.files import load as load
    from .problems.kinds import BesselProblem as BesselProblem
    from .problems.kinds import DiracProblem as DiracProblem
    from .problems.kinds import ParticleProblem as ParticleProblem
    from .problems.kinds import SturmLiouvilleProblem as SturmLiouvilleProblem
    from .results import Eigenvalue as Eigenvalue
    from .results import Estimate as Estimate
    from .results import Spectrum as Spectrum
    from .study.report import ErrorStudy as ErrorStudy
    from .study.sweep import error_study as error_study
    from .tables.bulk import tabulate as tabulate
    from .tables.formats import render as render
    from .tables.json_format import read_table as read_table
    from .tables.json_format import read_tables as read_tables
    from .tables.reference import reference as reference
    from .tables.verify import verify as verify
    from .tracing.tracing import trace as trace
    from .validation.checking import check as check
    from .validation.report import Report as Report

# Names load on first use, so that `spps-mp --help` imports no mathematics.
_HOMES = {
    "AtomProblem": "problems.atom",
    "BesselProblem": "problems.kinds",
    "Convergence": "convergence.report",
    "Derivation": "exact.derivation",
    "DiracProblem": "problems.kinds",
    "Eigenfunction": "functions.function",
    "Eigenvalue": "results",
    "ErrorStudy": "study.report",
    "Estimate": "results",
    "InputError": "errors",
    "Measurements": "observables.measurements",
    "NotReachedError": "errors",
    "ParticleProblem": "problems.kinds",
    "Report": "validation.report",
    "Spectrum": "results",
    "SppsError": "errors",
    "SppsWarning": "errors",
    "SturmLiouvilleProblem": "problems.kinds",
    "certify": "api",
    "characteristic": "api",
    "check": "validation.checking",
    "converge": "convergence.orders",
    "derive": "exact.derivation",
    "eigenfunction": "api",
    "error_study": "study.sweep",
    "integral": "observables.integrals",
    "lines": "observables.transitions",
    "load": "problems.files",
    "phase": "observables.scattering",
    "radial_integral": "functions.integrals",
    "read_table": "tables.json_format",
    "read_tables": "tables.json_format",
    "reference": "tables.reference",
    "regular_solution": "api",
    "render": "tables.formats",
    "solve": "api",
    "tabulate": "tables.bulk",
    "trace": "tracing.tracing",
    "verify": "tables.verify",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "paper":
        return import_module(".paper", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
