"""The two ways in which a proof fails: for want of precision, or for good."""

from ..errors import NotReachedError
from .number_types import Ball

ESTIMATE = "Use solve for an estimate."


class Undecided(Exception):
    """The working precision does not decide. `patience` doublings of it are worth trying."""

    def __init__(self, reason: str, patience: int = 4, remedy: str = ESTIMATE) -> None:
        super().__init__(reason)
        self.patience, self.remedy = patience, remedy


def no_proof(obstacle: str, remedy: str = ESTIMATE) -> NotReachedError:
    """The refusal that names what stands in the way."""
    return NotReachedError(f"No proof: {obstacle}. {remedy}")


def shown(ball: Ball) -> str:
    """A few figures of a number, for a message."""
    real, imaginary = (part.mid().str(8, radius=False) for part in (ball.real, ball.imag))
    return real if ball.imag.is_zero() else f"{real} + {imaginary}i".replace("+ -", "- ")
