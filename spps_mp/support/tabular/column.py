"""What a table knows of each of its columns."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["words", "setting", "state", "number", "value"]
Alignment: TypeAlias = Literal["left", "right", "point"]


@dataclass(frozen=True)
class Column:
    name: str
    """The key of its cell in each row."""
    kind: Kind = "words"
    """How its cells are escaped and typeset.

    words: any text. setting: what a user gave a key, be it a number or a formula. state: a label
    such as 2p3/2. number: a short number of ours. value: a long one, which LaTeX may break.
    """
    align: Alignment = "left"
    """In text. "point" lines up the decimal points."""
    title: str | None = None
    """Where it differs from the name."""

    @property
    def heading(self) -> str:
        return self.name if self.title is None else self.title

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "value")
