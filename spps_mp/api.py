"""`solve` and `certify`: check the request, run a method for each κ, and assemble the result."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, ParamSpec, TypedDict, Unpack

from . import cost
from .errors import InputError, TooFewStatesError, unknown
from .expressions.evaluation import constant
from .expressions.expression import ONE, Expr
from .problems.atom import AtomProblem
from .problems.base import Problem
from .problems.files import as_problem
from .problems.selection import ByIndex, Request, Selection, Window, select
from .results import Eigenvalue, Findings, Spectrum, in_order
from .support import limits
from .support.precision import bits_for, sparing_mpmath, to_ball, to_mpmath, working_precision

if TYPE_CHECKING:
    from .functions.function import Eigenfunction
    from .functions.shooting import Shooting
    from .functions.solution import Characteristic, RegularSolution

Method = Callable[[Problem, Selection], Findings]
Arguments = ParamSpec("Arguments")
_GUARD_BITS = 64
"""Beyond the digits, so that a change of unit adds nothing to an error that shows."""


class PaperOptions(TypedDict, total=False):
    """The parameters of the paper's algorithm. One that is left out, or None, is chosen."""

    terms: int | None
    points: int | None
    rule: Literal["chebyshev", "newton-cotes"] | None
    order: int | None
    bits: int | None
    shift_strategy: Literal["none", "constant", "adaptive"] | None
    shift: complex | str | None
    dilations: Iterable[float | str] | str | None
    particular: Sequence[Any] | None


def solve(
    problem: Problem | str | Path,
    *,
    count: int | None = None,
    digits: int = 30,
    start: int | None = None,
    near: Any = None,
    window: Sequence[Any] | None = None,
    states: Iterable[str | tuple[int, int]] | None = None,
    n_max: int | None = None,
    unit: str | None = None,
    method: str = "auto",
    backend: str = "flint",
    **paper_options: Unpack[PaperOptions],
) -> Spectrum:
    """Eigenvalues by SPPS, each within an estimated 10^-digits of its own size.

    `problem` is a problem, the path of its file, or "oscillator", "boyd" or "oxygen".

    Choose the eigenvalues in one of four ways: `count` (10) of them from number `start` (1);
    `count` of them nearest to `near` (0), if there is no lowest; all in `window=(low, high)`;
    or an atom's `states`, such as ["2p3/2"], or all with n ≤ `n_max`. An atom's values and
    window are in `unit`, by default hartree.

    `backend` is "flint" or "mpmath". With `method="paper"`, `paper_options` fix the parameters
    of the paper's algorithm: `terms`, `points`, `rule`, `order`, `bits`, `shift_strategy`,
    `shift`, `dilations` and `particular`.

    Bad input raises InputError. Digits or a count that cannot be reached raise NotReachedError.
    """
    return _spectrum("solve", **locals())


_REQUEST = inspect.signature(solve)


def _with_arguments_of(
    model: Callable[Arguments, Spectrum],
) -> Callable[[Callable[..., Spectrum]], Callable[Arguments, Spectrum]]:
    """Declare a function's arguments, to `help` and to type checkers, as those of `model`."""

    def declare(function: Callable[..., Spectrum]) -> Callable[Arguments, Spectrum]:
        vars(function)["__signature__"] = inspect.signature(model)
        return function

    return declare


@_with_arguments_of(solve)
def certify(*arguments: Any, **options: Any) -> Spectrum:
    """Proved eigenvalues, each beside its SPPS root. Without a proof: NotReachedError.

    It takes the arguments of `solve`.
    """
    request = _REQUEST.bind(*arguments, **options)
    request.apply_defaults()
    return _spectrum("certify", **request.arguments)


def _spectrum(
    command: str,
    problem: Problem | str | Path,
    digits: int,
    unit: str | None,
    method: str,
    backend: str,
    paper_options: dict[str, Any],
    **selection: Any,
) -> Spectrum:
    problem = as_problem(problem)
    needs_mpmath = method == "paper" or backend == "mpmath" or problem.has_functions
    with sparing_mpmath(not needs_mpmath):
        request = select(problem, **selection)
        digits = limits.whole_number("digits", digits, 1, limits.MAX_DIGITS)
        run = _spps(method, backend, digits, paper_options)
        factor = unit_factor(problem, unit)
        run = _in_unit(run, factor)
        if command == "certify":
            from .certification import proving

            run = proving(run, digits, factor)
        cost.admit(request, digits, command, method, backend)
        settings = {"digits": digits, "method": method, "backend": backend}
        try:
            return _assemble(problem, request, run, unit, settings)
        except TooFewStatesError as error:
            request = request.shortened(error)
        return _assemble(problem, request, run, unit, settings)


def eigenfunction(
    problem: Problem | str | Path,
    index: int | None = None,
    *,
    state: str | tuple[int, int] | None = None,
    digits: int = 30,
    near: Any = None,
    count: int | None = None,
    backend: str = "flint",
) -> "Eigenfunction":
    """The normalised eigenfunction with this index (default 1), or of this atomic state.

    Where the index is a position in a list, `near` and `count` choose the list as in `solve`.
    """
    from .functions.function import Eigenfunction

    problem, digits = _admitted(problem, digits, backend, "eigenfunction")
    if state is not None:
        if index is not None:
            raise InputError("index cannot be combined with state: give one of them.")
        return Eigenfunction(
            *select(problem, count, near=near, states=[state]).parts[0], 0, digits, backend
        )
    index = limits.whole_number("index", 1 if index is None else index, 1, limits.MAX_INDEX)
    if problem.counts_upward:
        return Eigenfunction(*select(problem, 1, index, near).parts[0], 0, digits, backend)
    request = select(problem, count, near=near)
    if index > request.options["count"]:
        raise InputError(
            f"index = {index} is a position in the list of the {request.options['count']} "
            "eigenvalues nearest to a point: raise count."
        )
    return Eigenfunction(*request.parts[0], index - 1, digits, backend)


def regular_solution(
    problem: Problem | str | Path,
    value: Any,
    *,
    digits: int = 30,
    method: str = "auto",
    backend: str = "flint",
    **paper_options: Unpack[PaperOptions],
) -> "RegularSolution":
    """The solution at λ = `value` that is regular at the left end, with leading coefficient 1.

    Call the result with x, or an array, to get its two components. Its `estimates(xs)` gives
    them with their errors, and with `method="paper"` its `series` holds what was summed.
    """
    from .functions.solution import RegularSolution

    return RegularSolution(_shooting(problem, digits, method, backend, paper_options), value)


def characteristic(
    problem: Problem | str | Path,
    *,
    digits: int = 30,
    method: str = "auto",
    backend: str = "flint",
    **paper_options: Unpack[PaperOptions],
) -> "Characteristic":
    """Δ as a function of complex λ: α1 u(a) + α2 v(a) of the regular solution.

    Call the result with λ, or an array. Its `estimate(λ)` gives the value with its error.
    """
    from .functions.solution import Characteristic

    return Characteristic(_shooting(problem, digits, method, backend, paper_options))


def _shooting(
    problem: Problem | str | Path,
    digits: int,
    method: str,
    backend: str,
    options: Mapping[str, Any],
) -> "Shooting":
    given = _checked(method, backend, options, ["digits", "method", "backend"])
    problem, digits = _admitted(problem, digits, backend, method)
    if method == "paper":
        from .paper.method.solution import Summing

        return Summing(problem, digits, backend, given)
    from .functions.shooting import Shooting

    return Shooting(problem, digits, backend)


def _admitted(
    problem: Problem | str | Path, digits: int, backend: str, *manner: str
) -> tuple[Problem, int]:
    """Check a request for one function."""
    problem = as_problem(problem)
    digits = limits.whole_number("digits", digits, 1, limits.MAX_DIGITS)
    _checked("auto", backend, {}, [])
    cost.admit(Request(((problem, ByIndex(1, 1)),), {}), digits, backend, *manner)
    return problem, digits


def _checked(
    method: str, backend: str, paper_options: Mapping[str, Any], others: list[str]
) -> dict[str, Any]:
    """The options that were given. `others` are the rest of the function's keywords."""
    if backend not in ("flint", "mpmath"):
        raise unknown("backend", backend, ("flint", "mpmath"))
    given = {name: value for name, value in paper_options.items() if value is not None}
    known = [*others, *PaperOptions.__annotations__]
    for name in given:
        if name not in known:
            raise unknown("option", name, known)
    if method not in ("auto", "paper"):
        raise unknown("method", method, ("auto", "paper"))
    if given and method == "auto":
        raise InputError(
            f"The auto method has no option {next(iter(given))!r}: it chooses its own "
            "parameters. Those of the paper's algorithm need method 'paper'."
        )
    return given


def _spps(method: str, backend: str, digits: int, paper_options: dict[str, Any]) -> Method:
    given = _checked(method, backend, paper_options, list(_REQUEST.parameters)[1:-1])
    if method == "paper":
        from .paper.method import paper_method

        return paper_method(digits, backend, given)
    from .auto import auto_method

    return auto_method(digits, backend)


def unit_factor(problem: Problem, unit: str | None) -> Expr:
    """What an eigenvalue of the problem is multiplied by to express it in `unit`."""
    if isinstance(problem, AtomProblem):
        return problem.hartree_in(unit or "hartree")
    if unit is not None:
        raise InputError(f"unit is for atoms: a {problem.kind} problem is in its own units.")
    return ONE


def _in_unit(method: Method, factor: Expr) -> Method:
    """The same method, with its rows multiplied by `factor`."""

    def scaled(row: Eigenvalue) -> Eigenvalue:
        value = to_ball(row.value) * constant(factor)
        error = (to_ball(row.error) * constant(factor) + value.rad()).upper()
        return replace(row, value=to_mpmath(value), error=to_mpmath(error))

    def run(problem: Problem, selection: Selection) -> Findings:
        findings = method(problem, selection)
        return replace(findings, eigenvalues=[scaled(row) for row in findings.eigenvalues])

    return method if factor == ONE else run


def in_own_units(selection: Selection, factor: Expr) -> Selection:
    """A window is given in the printed unit, and a method takes it in the problem's own."""
    if isinstance(selection, Window):
        return Window(selection.low / factor, selection.high / factor)
    return selection


def _assemble(
    problem: Problem, request: Request, run: Method, unit: str | None, given: Mapping[str, Any]
) -> Spectrum:
    factor, settings = unit_factor(problem, unit), dict(given)
    if isinstance(problem, AtomProblem):
        settings["unit"] = unit or "hartree"
    settings |= request.options | problem.derived(settings["digits"])
    found: dict[int, Findings] = {}
    # A proof may raise the digits, and then the parts before it must reach them too.
    while pending := [k for k in range(len(request.parts)) if k not in found]:
        (part, selection), digits = request.parts[pending[0]], settings["digits"]
        with working_precision(bits_for(digits) + _GUARD_BITS):
            findings = run(part, in_own_units(selection, factor))
        settings |= findings.settings
        if settings["digits"] != digits:
            found.clear()
        found[pending[0]] = findings
    rows = [row for k in sorted(found) for row in found[k].eigenvalues]
    notes = [*problem.notes, *request.notes]
    notes += [note for k in sorted(found) for note in found[k].notes]
    spectrum = Spectrum(problem, tuple(in_order(rows)), settings, tuple(dict.fromkeys(notes)))
    return spectrum._as_whole()
