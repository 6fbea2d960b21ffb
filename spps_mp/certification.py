"""Join SPPS to the proofs: its roots are their starting values, and are printed beside them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from flint import arb

from .errors import NotReachedError
from .expressions.evaluation import constant
from .expressions.expression import ONE, Expr
from .problems.atom import AtomProblem
from .problems.base import Problem
from .problems.selection import Selection, Window
from .proof.hypotheses import ProofPlan, plan_for
from .proof.outcome import Enclosure
from .proof.prover import prove
from .results import Eigenvalue, Findings, identity_of, in_order
from .support.gate import Certificate, ExactDisc, status_of
from .support.number_types import Ball
from .support.precision import log_size, to_ball, to_mpmath
from .support.undecided import shown

Method = Callable[[Problem, Selection], Findings]

_MOST_RAISES = 3
_PLAINLY = 1000  # Tuned: a root so many errors off the real axis is not a poor real one.
_MOST_ROOM = 1 / 64  # Tuned: rather than look further than this, relatively, raise the digits.


def proving(spps: Method, digits: int, factor: Expr = ONE) -> Method:
    """The method that proves what `spps` finds. The rows of both are eigenvalues times `factor`.

    Once it has had to raise the digits, it keeps them.
    """
    reached = digits

    def run(problem: Problem, selection: Selection) -> Findings:
        nonlocal reached
        plan = plan_for(problem, selection)
        findings = spps(problem, selection)
        roots = in_order(findings.eigenvalues)
        enclosures, reached = _separated(plan, [seed_of(root) for root in roots], reached, factor)
        partners = _paired(roots, enclosures, selection, reached, factor)
        rows = [
            replace(row_of(problem, plan, enclosure), spps=None if root is None else root.value)
            for enclosure, root in zip(enclosures, partners, strict=True)
        ]
        settings = {**findings.settings, "proof": plan.method, "digits": reached}
        # The notes of SPPS are about its estimates, and may be untrue of the proved rows.
        return Findings(rows, settings, (*plan.notes, *_notes(enclosures, digits, reached)))

    return run


def seed_of(row: Eigenvalue) -> Ball:
    """A row as a starting value."""
    return arb(0) if row.absolute else to_ball(row.value)


def _separated(
    plan: ProofPlan, seeds: list[Ball], digits: int, factor: Expr
) -> tuple[list[Enclosure], int]:
    """Enclosures, and the digits at which a printed ball still holds no other eigenvalue."""
    # Look past the printed balls, unless they are so wide that more digits are cheaper.
    room = min(4 * 10.0**-digits, _MOST_ROOM)
    for _ in range(_MOST_RAISES):
        enclosures = prove(plan, seeds, digits, room, factor=factor)
        needed = max(map(_separating_digits, enclosures), default=digits)
        if needed <= digits:
            return enclosures, digits
        digits = needed
        seeds = [arb(0) if each.holds_zero else each.centre for each in enclosures]
    raise NotReachedError(f"No proof: eigenvalues stay too close at {digits} digits. Ask for more.")


def _separating_digits(enclosure: Enclosure) -> int:
    """A printed ball lies within twice the tolerance of the centre. At 0 that is absolute."""
    size = arb(1) if enclosure.holds_zero else enclosure.centre.abs_upper()
    digits = max(0, math.floor(log_size(size / enclosure.clearance) / math.log(10)))
    while not 2 * size < enclosure.clearance * arb(10) ** digits:
        digits += 1
    return digits


def _paired(
    roots: Sequence[Eigenvalue],
    enclosures: Sequence[Enclosure],
    selection: Selection,
    digits: int,
    factor: Expr,
) -> list[Eigenvalue | None]:
    """The root beside each enclosure. The proof stands without them, but none may be unrelated."""
    partners: list[Eigenvalue | None] = list(roots)
    if isinstance(selection, Window):
        for side, edge in ((0, selection.low), (-1, selection.high)):
            partners = _settled_at(constant(edge * factor), side, partners, enclosures, digits)
    remedy = "They must agree: ask for more digits, or change the settings of SPPS."
    if len(partners) != len(enclosures):
        raise NotReachedError(
            f"SPPS gave {len(roots)} roots where {len(enclosures)} eigenvalues are proved. {remedy}"
        )
    for root, own in zip(partners, enclosures, strict=True):
        if root is not None and not _means(root, own, _reach(own, enclosures)):
            raise NotReachedError(
                f"SPPS gave {shown(to_ball(root.value))} for eigenvalue {own.index}, which is "
                f"proved to be {shown(own.centre)}. {remedy}"
            )
    return partners


def _settled_at(
    edge: Ball,
    side: int,
    roots: list[Eigenvalue | None],
    enclosures: Sequence[Enclosure],
    digits: int,
) -> list[Eigenvalue | None]:
    """Within the digits of an end of a window, only the proof can tell inside from outside."""

    def is_close(value: Ball) -> bool:
        return bool(abs(value - edge) <= 4 * (abs(edge) if edge != 0 else 1) / arb(10) ** digits)

    found = sum(root is not None and is_close(to_ball(root.value)) for root in roots)
    excess = found - sum(is_close(each.centre) for each in enclosures)
    if excess > 0:
        return roots[excess:] if side == 0 else roots[:-excess]
    missing: list[Eigenvalue | None] = [None] * -excess
    return missing + roots if side == 0 else roots + missing


def _means(root: Eigenvalue, own: Enclosure, reach: Ball) -> bool:
    is_complex = abs(to_ball(root.value).imag) > _PLAINLY * to_ball(root.error) + own.radius
    if is_complex and isinstance(own.centre, arb):
        return False  # A proof on the real line of a complex problem would look like this.
    distance = abs(to_ball(root.value) - own.centre)
    return not (distance > to_ball(root.error) + own.radius and distance > reach)


def _reach(own: Enclosure, enclosures: Sequence[Enclosure]) -> Ball:
    """How far off a root may be and still plainly mean this eigenvalue."""
    gaps = [abs(own.centre - other.centre).mid() for other in enclosures if other is not own]
    return max(min(gaps, default=(own.centre.abs_upper() / own.index).mid()), own.clearance) / 3


def row_of(problem: Problem, plan: ProofPlan, enclosure: Enclosure) -> Eigenvalue:
    """The row for a proved enclosure, with its certificate."""
    row = Eigenvalue(
        index=enclosure.index,
        value=to_mpmath(enclosure.centre),
        error=to_mpmath(enclosure.radius),
        multiplicity=enclosure.multiplicity,
        absolute=enclosure.holds_zero,
        n=None if plan.first_n is None else plan.first_n + enclosure.index - 1,
        kappa=problem.kappa if isinstance(problem, AtomProblem) else None,
    )
    held = ExactDisc.about(row.value, row.error)
    clear = ExactDisc.about(row.value, to_mpmath(enclosure.clearance))
    certificate = Certificate(identity_of(row), held, clear)
    status = status_of(held, certificate.identity, certificate, is_complete=True)
    return replace(row, status=status, certificate=certificate)


def _notes(enclosures: Sequence[Enclosure], asked: int, reached: int) -> list[str]:
    notes = [
        f"Exactly {each.multiplicity} eigenvalues, counted with multiplicity, lie at "
        f"{shown(each.centre)}. No computation can prove that they coincide, so they are enclosed, "
        "not certified."
        for each in enclosures
        if each.multiplicity > 1
    ]
    if reached > asked:
        notes.append(f"Digits were raised to {reached}, so that no ball holds a second eigenvalue.")
    return notes
