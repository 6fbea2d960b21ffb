"""The singularities at x = 0 that the paper allows. These are numerical estimates."""

from ..errors import InputError
from ..expressions.expression import Expr, X
from .ends import leading_power, limit


def _refusal(key: str, alpha: float, allowed: str) -> InputError:
    growth = f"like x^{alpha:.4g}" if alpha > -1e4 else "faster than any power, or has no value"
    return InputError(
        f"{key} is too singular at x = 0 for the paper's form of the system: it grows {growth}, "
        f"and {allowed}. The auto method of solve takes more."
    )


def require_weaker_than(key: str, expr: Expr, power: int, hint: str = "") -> None:
    """Refuse a coefficient that is not O(x^α) for some α > power."""
    alpha, doubt = leading_power(expr)
    if alpha <= power + doubt:
        advice = hint if abs(alpha - power) <= doubt else ""
        raise _refusal(key, alpha, f"only powers above x^{power} are allowed{advice}")


def coulomb_strength(key: str, expr: Expr) -> complex:
    """The limit of x·expr at 0, for a potential no more singular than 1/x."""
    strength = limit(X * expr)
    if strength is None:
        allowed = "only a plain 1/x and weaker powers are allowed"
        raise _refusal(key, leading_power(expr)[0], allowed)
    return strength
