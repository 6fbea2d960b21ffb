"""Check the hypotheses for a problem and a selection, and choose the method of proof."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from flint import arb, ctx

from ..atoms.states import State, orbital
from ..errors import NotReachedError
from ..expressions.enclosures.intervals import Interval
from ..expressions.enclosures.signs import doubt_of_sign
from ..expressions.expression import ONE, ZERO
from ..problems.atom import AtomProblem
from ..problems.base import Problem
from ..problems.selection import ByIndex, ByState, Nearest, Selection, Window
from ..support.number_types import Ball
from ..support.precision import working_precision
from ..support.undecided import Undecided, no_proof, shown
from . import closed_form, shooting
from .counting import prufer, weight
from .ends.barrier import LambdaRange
from .floor import floor_of, ground_of
from .outcome import Region
from .propagation.panels import Disc
from .roots import selections
from .roots.line import RealLine
from .roots.narrowing import Pointwise
from .roots.search import Hints
from .roots.selections import Wanted
from .system import System, skew_system, system_of

_CHECKING_BITS = (128, 1024, 8192)
# Tuned: how far to look for a count of 0, and the most bits worth spending at E = -mc².
_FLOOR_STRIDES, _MOST_FLOOR_BITS = 11, 200

_TAYLOR = "Taylor steps with proved remainders"


@dataclass(frozen=True)
class ProofPlan:
    method: str
    """How it is proved, in words."""
    system: System
    wanted: Wanted
    survey: Callable[[Hints], Sequence[Region]]
    """At the working precision. It raises Undecided if that is too low."""
    pointwise: Pointwise
    numbered: bool = False
    """Whether the count gives the index. If not, the index is the place in the list."""
    first_n: int | None = None
    """For an atom: the principal quantum number of the eigenvalue with index 1."""
    notes: tuple[str, ...] = ()


def plan_for(problem: Problem, selection: Selection) -> ProofPlan:
    """The plan of a proof. NotReachedError names what stands in the way of one."""
    for bits in _CHECKING_BITS:
        try:
            with working_precision(bits):
                return _plan(problem, selection)
        except Undecided as error:
            reason = error
    raise no_proof(str(reason), reason.remedy)


def _plan(problem: Problem, selection: Selection) -> ProofPlan:
    system = system_of(problem)
    _require_integrable_skew(problem)
    if not weight.is_definite(system):
        if problem.counts_upward:
            raise _not_definite(system)
        assert isinstance(selection, Window | Nearest)
        return _in_plane(system, selection)
    line, source = _line(problem, system)
    method = f"sign changes of {source}; indices by the Prüfer angle"
    if isinstance(selection, Nearest) or not problem.counts_upward:
        return _on_line(method, system, line, _wanted(selection), numbered=False)
    if system.is_scalar:
        return _from_the_lowest(method, system, line, _wanted(selection))
    with working_precision(min(ctx.prec // 2 + 16, _MOST_FLOOR_BITS)):
        ground = ground_of(system, line, floor_of(problem))
    line = replace(line.counting_from(ground.below), ground=ground.at)
    if not isinstance(problem, AtomProblem):
        return _on_line(method, system, line, _wanted(selection), numbered=True)
    first_n, notes = _labels(problem, sunk=ground.below)
    plan = _on_line(method, system, line, _wanted(selection, first_n), numbered=True)
    return replace(plan, first_n=first_n, notes=notes)


def _require_integrable_skew(problem: Problem) -> None:
    """The equation leaves out a factor exp(λ ∫ skew), which must be finite and never zero."""
    if problem.equation.skew == ZERO:
        return
    try:
        # A path from end to end exists only if the coefficients are integrable all the way.
        shooting.path(skew_system(problem.equation), Disc(arb(0), arb(0)), real=False)
    except NotReachedError as refusal:
        raise NotReachedError(
            f"The antisymmetric part of R, r12 - r21, cannot be shown to be integrable. {refusal}"
        ) from None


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


def _in_plane(system: System, wanted: Window | Nearest) -> ProofPlan:
    for end in system.ends:
        if end.obstacle:
            raise no_proof(f"{end.obstacle}, and a barrier needs a real problem with a weight ≥ 0")
    if isinstance(wanted, Window) and not system.is_real:
        raise no_proof("the coefficients cannot be shown to be real", "Use near and count.")
    method = f"Rouché's theorem on {_TAYLOR}; indices by the argument principle"
    pointwise = Pointwise(
        partial(shooting.complex_values, system), partial(shooting.complex_characteristic, system)
    )
    survey = partial(selections.in_plane, system, wanted)
    return ProofPlan(method, system, wanted, survey, pointwise)


def _on_line(
    method: str, system: System, line: RealLine, wanted: Wanted, numbered: bool
) -> ProofPlan:
    survey = partial(selections.on_line, line, wanted)
    return ProofPlan(method, system, wanted, survey, Pointwise(line.values), numbered)


def _line(problem: Problem, system: System) -> tuple[RealLine, str]:
    """The real line of a system with a definite weight, and where its Δ comes from."""
    open_ends = [end for end in system.ends if end.obstacle]
    for end in open_ends:
        if end.barrier is None:
            raise no_proof(str(end.obstacle))

    def holds(lam: Ball) -> bool:
        return all(
            end.barrier and end.barrier.sector(LambdaRange(Interval.of(lam))) for end in open_ends
        )

    line = RealLine(
        characteristic=partial(shooting.by_discs, system),
        values=partial(shooting.real_values, system),
        count_below=partial(prufer.count_below, system),
        holds=holds,
        count_all=partial(_count_all, system),
        guess=_guess_in_gap(system),
    )
    try:
        line.some_point()
    except NotReachedError:
        raise no_proof(f"{open_ends[-1].obstacle}, nor to form a barrier") from None
    known = closed_form.characteristic(problem, system)
    if known is None:
        return line, _TAYLOR

    def everywhere(low: Ball, high: Ball, _: list[Ball]) -> Callable[[Ball], shooting.Function]:
        delta = known(low, high)
        return lambda point: delta

    def values(points: Sequence[Ball]) -> list[Ball]:
        return [known(lam, lam)(lam) for lam in points]

    return replace(line, characteristic=everywhere, values=values), "the derived closed form"


def _guess_in_gap(system: System) -> Ball:
    """For a Dirac system, a point near the top of its gap, where the barrier is cheap; else 0."""
    barrier = system.right.barrier if system.right.obstacle and not system.is_scalar else None
    top, bottom = (barrier.threshold(1), barrier.threshold(-1)) if barrier else (None, None)
    if top is None or bottom is None:
        return arb(0)
    return (top.low - (top.low - bottom.high) / 8).mid()


def _count_all(system: System, top: Ball) -> int | None:
    """The count at a λ that may be the top of the gap, but no higher."""
    for end in (end for end in system.ends if end.obstacle):
        assert end.barrier is not None
        threshold = end.barrier.threshold(1)
        is_below = threshold is not None and top <= threshold.low
        if not (is_below or end.barrier.sector(LambdaRange(Interval.of(top)))):
            return None
    try:
        return prufer.count_below(system, top, edge=1)
    except Undecided:
        return None


def _from_the_lowest(method: str, system: System, line: RealLine, wanted: Wanted) -> ProofPlan:
    """For a second-order equation: check that the count is 0 below the lowest eigenvalue."""
    for end in system.ends:
        if end.direction and end.direction[0] not in (ONE, ZERO):
            raise no_proof("a boundary coefficient cannot be told from zero", "Write 0 if it is.")
    doubt = doubt_of_sign(-system.entries.b0, system.left.chart, system.right.chart)
    if doubt is not None:
        raise no_proof(f"p cannot be shown to be positive near x = {shown(doubt)}")
    # The count is never negative, so no eigenvalue lies below a point where it is 0.
    plan = _on_line(method, system, replace(line, ground=arb.neg_inf()), wanted, numbered=True)
    if weight.has_isolated_zeros(system):
        return plan  # By Sturm's theorem there is such a point.

    def checked(hints: Hints) -> Sequence[Region]:
        seeds = [seed.real for seed in hints.seeds if line.holds(seed.real)]
        origin = min(seeds) if seeds else line.some_point()
        stride = -max(hints.size(origin), arb(1))
        if line.outward(origin, stride, lambda mark: mark.below == 0, _FLOOR_STRIDES) is None:
            raise no_proof("r may vanish on a stretch, and no eigenvalue is shown to be the lowest")
        return plan.survey(hints)

    return replace(plan, survey=checked)


def _labels(problem: AtomProblem, sunk: int) -> tuple[int, tuple[str, ...]]:
    """The n of eigenvalue 1, and a note. Where the count rises to k + 1, n is k + l + 1."""
    if sunk < 0:
        raise no_proof("levels have risen out of the lower continuum, and have no labels")
    assert problem.kappa is not None
    first_n = orbital(problem.kappa) + 1 + sunk
    labels = ", ".join(State(n, problem.kappa).label for n in range(first_n - sunk, first_n))
    note = f"Sunk into the lower continuum: {labels}. Indices count upward from E = -mc²."
    return first_n, (note,) if sunk else ()


def _wanted(selection: Selection, first_n: int = 1) -> Wanted:
    if isinstance(selection, ByIndex):
        return [range(selection.start, selection.start + selection.count)]
    if not isinstance(selection, ByState):
        return selection
    if selection.states[0].n < first_n:
        raise no_proof(
            f"the state {selection.states[0].label} has sunk into the lower continuum",
            "Ask for higher states, or lower Z.",
        )
    runs: list[range] = []
    for number in (state.n - first_n + 1 for state in selection.states):
        start = runs.pop().start if runs and runs[-1].stop == number else number
        runs.append(range(start, number + 1))
    return runs
