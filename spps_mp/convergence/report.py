"""What `converge` returns, and how it is written and drawn."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from ..plots.errors import error_line, finish, scale_by_ratio, spread
from ..problems.base import Problem
from ..support.fits import Law
from ..support.number_types import MpNumber
from ..support.plotting import new_figure
from ..support.precision import ROUGH
from ..support.tabular import Column, Table, json_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Variable = Literal["size", "step", "precision"]
_MOST_CURVES = 10


@dataclass(frozen=True, kw_only=True)
class Order:
    """How one eigenvalue converges. What the runs do not show is None."""

    index: int | None
    label: str | None
    order: float | None
    """The p of an error that goes like size^-p, or like step^p, over the runs in `fitted`."""
    law: Law | None
    """It is "algebraic" or "exponential". That takes three runs."""
    rate: float | None
    """For an exponential law: the digits gained for each unit of N, or of 1/N for a step."""
    round_off_from: float | None
    """The first N at which round-off, or another error that N does not reduce, has taken over."""
    fitted: tuple[float, ...]
    errors: Mapping[float, MpNumber]
    """By N, from the coarsest run. They are relative, or absolute for an eigenvalue of 0."""

    @property
    def name(self) -> str:
        is_state = self.label is not None and "=" not in self.label
        number = "" if is_state else f"eigenvalue {self.index}"
        return ", ".join(filter(None, (number, self.label)))


@dataclass(frozen=True, kw_only=True)
class Convergence:
    """The `orders` of another solver's eigenvalues. `str` gives what the command prints."""

    problem: Problem
    by: Variable
    """What N is."""
    runs: tuple[float, ...]
    """Each N, from the coarsest run to the finest."""
    orders: tuple[Order, ...]
    """One for each eigenvalue, with the fields of the command's JSON."""
    notes: tuple[str, ...]
    is_whole: bool
    """Whether each value of the finest run is among the `orders`, and none is skipped.

    An eigenvalue that one run has must be in every finer run.
    """

    def __repr__(self) -> str:
        return _table(self, for_reading=True).text()

    def _repr_html_(self) -> str:
        return _table(self, for_reading=True).html()

    def figure(self) -> Figure:
        """Error against N, as a matplotlib figure. A ring marks where round-off takes over."""
        shown = spread(self.orders, _MOST_CURVES)
        figure = new_figure(6.4, 4 + 0.11 * len(shown))
        axes = figure.subplots()
        for each in shown:
            label = f"{each.name}: {_fit_in_words(each)}"
            error_line(axes, list(each.errors), list(each.errors.values()), label)
        floors = [
            (N, float(ROUGH.log10(each.errors[N])))
            for each in shown
            if (N := each.round_off_from) is not None and each.errors[N]
        ]
        if floors:
            ring: dict[str, Any] = {"color": "0.3", "markersize": 10, "fillstyle": "none"}
            axes.plot(*zip(*floors, strict=True), "o", label="round-off takes over", **ring)
        # Each law is then a straight line.
        if self.by == "step" or not any(each.law == "exponential" for each in shown):
            scale_by_ratio(axes, self.runs, least_ratio=1)
        finish(axes, self.by.capitalize(), "Relative error")
        return figure


def _fit_in_words(order: Order) -> str:
    if order.law == "exponential":
        return "exponential"
    return "no order" if order.order is None else f"order {order.order:.2f}"


def written(N: float) -> str:
    """N as a user would type it."""
    return f"{N:.10g}"


def _short(error: MpNumber) -> str:
    figures = ROUGH.nstr(ROUGH.convert(error), 2, strip_zeros=False, min_fixed=0, max_fixed=0)
    return str(figures) if error else "0"


def _fields(order: Order) -> dict[str, Any]:
    return {
        "index": order.index,
        "label": order.label,
        "order": None if order.order is None else f"{order.order:.2f}",
        "law": order.law,
        "rate": None if order.rate is None else f"{order.rate:.3g}",
        "round_off_from": None if order.round_off_from is None else written(order.round_off_from),
    }


def _errors(order: Order) -> dict[str, str]:
    return {written(N): _short(error) for N, error in order.errors.items()}


def _table(study: Convergence, for_reading: bool) -> Table:
    rows = [_fields(order) | _errors(order) for order in study.orders]
    columns = [
        Column("index", "number", "right"),
        Column("label", "state"),
        *(Column(written(N), "number", "right", title=f"N={written(N)}") for N in study.runs),
        Column("order", "number", "right"),
        Column("law"),
        Column("rate", "number", "right"),
        Column("round_off_from", "number", "right"),
    ]
    if for_reading:
        columns = [each for each in columns if any(row.get(each.name) for row in rows)]
    above = [f"Relative errors, with N as the {study.by}."]
    return Table(columns, rows, above, [f"Note: {note}" for note in study.notes])


def to_csv(study: Convergence) -> str:
    return _table(study, for_reading=False).csv()


def to_json(study: Convergence) -> str:
    orders = [
        _fields(order) | {"fitted": list(map(written, order.fitted)), "errors": _errors(order)}
        for order in study.orders
    ]
    return json_text(
        {
            "problem": study.problem.to_dict(),
            "settings": {"by": study.by, "runs": list(map(written, study.runs))},
            "notes": study.notes,
            "orders": orders,
        }
    )
