"""Check the hypotheses for a problem and a selection, and choose the method of proof."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from flint import arb, ctx

from ..atoms.states import State, orbital
from ..errors import NotReachedError
from ..expressions.enclosures import algebra
from ..expressions.enclosures.charts import Chart
from ..expressions.enclosures.intervals import Interval
from ..expressions.enclosures.signs import doubt_of_sign
from ..expressions.evaluation import constant
from ..expressions.expression import ONE, ZERO, Expr
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.selection import ByIndex, ByState, Nearest, Selection, Window
from ..support.precision import Ball, working_precision
from ..support.undecided import Undecided, no_proof, shown
from . import closed_form, shooting
from .counting import prufer, weight
from .ends.barrier import Span
from .outcome import Enclosure
from .roots import selections
from .roots.line import Line
from .roots.search import Hints
from .system import System, system_of

_CHECKING_BITS = (128, 1024, 8192)
_FLOOR_STRIDES, _MOST_FLOOR_BITS = 11, 200

_TAYLOR = "Taylor steps with proved remainders"
Run = Callable[[Hints], list[Enclosure]]
_PRUEFER = "indices by the Prüfer angle"


@dataclass(frozen=True)
class Plan:
    method: str
    """How it is proved, in words."""
    run: Run
    """At the working precision. It raises Undecided if that is too low."""
    numbered: bool
    """Whether `run` gives each enclosure its index; if not, the index is its place in the list."""
    first_n: int | None = None
    """For an atom: the principal quantum number of the eigenvalue with index 1."""
    notes: tuple[str, ...] = ()


def plan_for(problem: Problem, selection: Selection) -> Plan:
    """The plan of a proof. NotReachedError names what stands in the way of one."""
    for bits in _CHECKING_BITS:
        try:
            with working_precision(bits):
                return _plan(problem, selection)
        except Undecided as error:
            reason = error
    raise no_proof(str(reason), reason.remedy)


def _plan(problem: Problem, selection: Selection) -> Plan:
    system, upward = system_of(problem), problem.counts_upward
    if not weight.is_definite(system):
        if upward:
            raise _not_definite(system)
        return _in_plane(system, selection)
    line, source = _line(problem, system)
    method = f"sign changes of {source}; {_PRUEFER}"
    if isinstance(selection, Nearest):
        return Plan(method, partial(selections.nearest_on_line, line, system, selection), False)
    if not upward:
        return Plan(method, _numbering(line, selection, upward), False)
    if system.is_scalar:
        return Plan(method, _from_the_lowest(system, line, selection), True)
    with working_precision(min(ctx.prec // 2 + 16, _MOST_FLOOR_BITS)):
        sunk = _count_at_floor(system, line)
    line = _counting_from(line, sunk)
    if isinstance(problem, AtomProblem):
        return _with_labels(problem, line, selection, sunk, method)
    return Plan(method, _numbering(line, selection, upward), True)


def _not_definite(system: System) -> Exception:
    numbered = "the eigenvalues are numbered from the lowest, but"
    doubt = weight.doubt_of_weight(system) if system.is_real else None
    if doubt is None:
        return no_proof(f"{numbered} the problem cannot be shown to be real, with a weight above 0")
    return no_proof(
        f"{numbered} r cannot be shown to be real and never negative near x = {shown(doubt)}",
        "If r changes sign, there is no lowest: list a point where r < 0 in breaks, and select "
        "with near.",
    )


def _in_plane(system: System, selection: Selection) -> Plan:
    for end in system.ends:
        if end.obstacle:
            raise no_proof(f"{end.obstacle}, and a barrier needs a real problem with a weight ≥ 0")
    method = f"Rouché's theorem on {_TAYLOR}; indices by the argument principle"
    if isinstance(selection, Nearest):
        return Plan(method, partial(selections.nearest_in_plane, system, selection), False)
    assert isinstance(selection, Window)
    return Plan(method, partial(selections.window_in_plane, system, selection), False)


def _line(problem: Problem, system: System) -> tuple[Line, str]:
    """The real line of a system with a definite weight, and where its Δ comes from."""
    open_ends = [end for end in system.ends if end.obstacle]

    def holds(lam: Ball) -> bool:
        return all(end.barrier and end.barrier.sector(Span(Interval.of(lam))) for end in open_ends)

    count = partial(prufer.count_below, system)
    line = Line(partial(shooting.by_discs, system), count, holds, partial(_count_all, system))
    if not system.is_scalar and problem.counts_upward:
        line = replace(line, floor=_floor(problem))
    for end in open_ends:
        if end.barrier is None:
            raise no_proof(str(end.obstacle))
    try:
        line.some_point()
    except NotReachedError:
        raise no_proof(
            f"{open_ends[-1].obstacle}, nor to form a barrier",
            "If the solutions oscillate without end there, there is no lowest: try solve.",
        ) from None
    known = closed_form.characteristic(problem, system)
    if known is None:
        return line, _TAYLOR

    def everywhere(low: Ball, high: Ball, _: list[Ball]) -> Callable[[Ball], shooting.Function]:
        delta = known(low, high)
        return lambda point: delta

    return replace(line, characteristic=everywhere), "the derived closed form"


def _floor(problem: Problem) -> Expr | None:
    """E = -mc². An atom's equation has none if it is merely estimated that no level lies below."""
    if isinstance(problem, AtomProblem):
        return -2 * problem.mass * problem.c**2
    return problem.equation.floor


def _count_all(system: System, top: Ball) -> int | None:
    """The count at a λ that may be the top of the gap, but no higher."""
    for end in (end for end in system.ends if end.obstacle):
        assert end.barrier is not None
        threshold = end.barrier.threshold(1)
        is_below = threshold is not None and top <= threshold.low
        if not (is_below or end.barrier.sector(Span(Interval.of(top)))):
            return None
    try:
        return prufer.count_below(system, top, edge=1)
    except Undecided:
        return None


def _count_at_floor(system: System, line: Line) -> int:
    """The count at E = -mc², or at the bottom of the gap if that is higher."""
    assert line.floor is not None
    floor, barrier = constant(line.floor), system.right.barrier
    if line.holds(floor):
        count = prufer.count_below(system, floor)
    elif barrier and (edge := barrier.threshold(-1)) and floor.lower() <= edge.high:
        # A pseudoscalar term that lasts widens the gap, and levels below `edge` would be skipped.
        parts = system.entries.g0, _b_at_floor(system, line)
        if not any(_dies_out(system, part) for part in parts):
            raise no_proof("the pseudoscalar term hides the bottom of the gap", "Give a finite a.")
        higher = edge if floor < edge.low else edge | Interval.of(floor)
        count = prufer.count_below(system, higher.ball, edge=-1)
    else:
        raise no_proof("the bottom of the gap cannot be found, so no level is shown to be first")
    if count is None and not _has_none_below(system, line):
        raise Undecided("a level cannot be told from the edge of the lower continuum")
    return count or 0


def _b_at_floor(system: System, line: Line) -> Expr:
    return algebra.collected(system.entries.b0 + system.entries.b1 * (line.floor or ZERO))


def _dies_out(system: System, entry: Expr) -> bool:
    """Whether it is proved to tend to 0 at the right end."""
    chart = Chart(system.right.chart.anchor, 1, system.right.chart.reach)
    tails = chart.tails([chart.local(entry)])
    return any(tail.has_limit and tail.limit().size == 0 for _, (tail,) in tails)


def _has_none_below(system: System, line: Line) -> bool:
    """Where b < 0 throughout, the count is never negative. So a count of 0 is that at the floor."""
    if doubt_of_sign(-_b_at_floor(system, line), system.left.chart, system.right.chart) is not None:
        return False
    point = line.some_point()
    return bool(point > constant(line.floor or ZERO)) and line.count_below(point) == 0


def _counting_from(line: Line, base: int) -> Line:
    def less(count: Callable[[Ball], int | None], lam: Ball) -> int | None:
        below = count(lam)
        return None if below is None else below - base

    count_below, count_all = partial(less, line.count_below), partial(less, line.count_all)
    return replace(line, count_below=count_below, count_all=count_all)


def _numbering(line: Line, selection: Selection, upward: bool) -> Run:
    if isinstance(selection, Window):
        return partial(selections.window_on_line, line, selection, upward)
    assert isinstance(selection, ByIndex)
    wanted = range(selection.start, selection.start + selection.count)
    return partial(selections.by_number, line, wanted)


def _from_the_lowest(system: System, line: Line, selection: Selection) -> Run:
    """For a second-order equation: check that the count is 0 below the lowest eigenvalue."""
    for end in system.ends:
        if end.direction and end.direction[0] not in (ONE, ZERO):
            raise no_proof("a boundary coefficient cannot be told from zero", "Write 0 if it is.")
    doubt = doubt_of_sign(-system.entries.b0, system.left.chart, system.right.chart)
    if doubt is not None:
        raise no_proof(f"p cannot be shown to be positive near x = {shown(doubt)}")
    run = _numbering(line, selection, upward=True)
    if weight.has_isolated_zeros(system):
        return run  # Then Sturm's theorem says so.

    def checked(hints: Hints) -> list[Enclosure]:
        seeds = [seed.real for seed in hints.seeds if line.holds(seed.real)]
        origin = min(seeds) if seeds else line.some_point()
        stride = -max(hints.size(origin), arb(1))
        if line.outward(origin, stride, lambda mark: mark.below == 0, _FLOOR_STRIDES) is None:
            raise no_proof("r may vanish on a stretch, and no eigenvalue is shown to be the lowest")
        return run(hints)

    return checked


def _with_labels(
    problem: AtomProblem, line: Line, selection: Selection, sunk: int, method: str
) -> Plan:
    """A level at which the count rises to k + 1 has k nodes, and n = k + l + 1."""
    if sunk < 0:
        raise no_proof("levels have risen out of the lower continuum, and have no labels")
    assert problem.kappa is not None
    first_n = orbital(problem.kappa) + 1 + sunk
    labels = ", ".join(State(n, problem.kappa).label for n in range(first_n - sunk, first_n))
    notes = (f"Sunk into the lower continuum: {labels}. Indices count upward from E = -mc².",)
    plan = partial(Plan, method, numbered=True, first_n=first_n, notes=notes if sunk else ())
    if not isinstance(selection, ByState):
        return plan(_numbering(line, selection, upward=True))
    if selection.states[0].n < first_n:
        raise no_proof(
            f"the state {selection.states[0].label} has sunk into the lower continuum",
            "Ask for higher states, or lower Z.",
        )
    numbers = [state.n - first_n + 1 for state in selection.states]
    return plan(partial(_states, line, numbers))


def _states(line: Line, numbers: list[int], hints: Hints) -> list[Enclosure]:
    """Each run of consecutive states is surveyed alone, with its own seeds if they match up."""
    seeds = sorted(hints.seeds, key=lambda seed: seed.real)
    starts = [k for k, number in enumerate(numbers) if number - 1 not in numbers]
    enclosures = []
    for start, stop in zip(starts, [*starts[1:], len(numbers)], strict=True):
        own = seeds[start:stop] if len(seeds) == len(numbers) else seeds
        wanted = range(numbers[start], numbers[stop - 1] + 1)
        enclosures += selections.by_number(line, wanted, replace(hints, seeds=own))
    return enclosures
