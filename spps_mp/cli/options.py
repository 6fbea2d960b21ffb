"""Options that commands share. Their names are the keywords of `solve` and `certify`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from ..problems.base import Problem

Command = TypeVar("Command", bound=Callable[..., Any])


_SECTIONS = {
    "Which eigenvalues": "count start near window states n_max",
    "Accuracy and method": "digits method backend",
    "Output": "unit format_name output latex",
    "The paper's algorithm, with --method paper": "terms points rule order bits shift_strategy "
    "shift dilations particular",
}


class Sectioned(click.Command):
    """A command whose `--help` lists the shared options in sections, after its own."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        homes = {name: title for title, names in _SECTIONS.items() for name in names.split()}
        sections: dict[str, list[tuple[str, str]]] = {t: [] for t in ("Options", *_SECTIONS)}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections[homes.get(str(option.name), "Options")].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator for several options, which `--help` lists in this order."""

    def decorate(function: Command) -> Command:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def load_problem(source: str, assignments: Iterable[str]) -> Problem:
    """The problem that the values of `problem_options` describe."""
    from ..problems.files import load, read_settings

    return load(source, **read_settings(assignments))


def _point(_: click.Context, __: click.Parameter, text: str | None) -> Any:
    from ..expressions.values import with_imaginary_unit

    return with_imaginary_unit(text)


def _comma_list(_: click.Context, __: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [entry.strip() for entry in text.split(",")]


set_option = click.option(
    "--set",
    "assignments",
    metavar="KEY=VALUE",
    multiple=True,
    help="Override a key or parameter of the problem. Repeatable.",
)
problem_options = together(click.argument("source", metavar="PROBLEM"), set_option)
"""Gives `source` and `assignments`, for `load_problem`."""

near_option = click.option(
    "--near",
    metavar="Z",
    callback=_point,
    help="For a problem with no lowest eigenvalue: those nearest to Z, such as -3+2i. [default: 0]",
)
list_options = together(
    near_option,
    click.option(
        "--count", type=int, metavar="N", help="With --near: the length of the list. [default: 10]"
    ),
)
"""Gives `near` and `count`: the list in which an index is a position."""
selection_options = together(
    click.option("--count", type=int, metavar="N", help="How many eigenvalues. [default: 10]"),
    click.option("--start", type=int, metavar="K", help="Begin at the K-th lowest. [default: 1]"),
    near_option,
    click.option("--window", nargs=2, metavar="LO HI", help="Every eigenvalue from LO to HI."),
    click.option(
        "--state",
        "states",
        metavar="LABEL",
        multiple=True,
        callback=lambda _, __, labels: labels or None,
        help="A state of an atom, such as 2p3/2. Repeatable.",
    ),
    click.option("--n-max", type=int, metavar="N", help="Every state of an atom with n <= N."),
)
"""Gives `count`, `start`, `near`, `window`, `states` and `n_max`; None when absent."""

digits_option = click.option(
    "--digits",
    type=int,
    default=30,
    metavar="D",
    help="Keep the relative error below 10^-D. [default: 30]",
)
unit_option = click.option(
    "--unit",
    metavar="UNIT",
    help="For atoms: hartree (default), meV, eV, keV, MeV, rydberg, cm-1 or MHz.",
)
backend_option = click.option(
    "--backend",
    type=click.Choice(["flint", "mpmath"]),
    default="flint",
    help="The arithmetic. [default: flint]",
)
paper_options = together(
    click.option("--terms", type=int, metavar="N", help="Terms of the series."),
    click.option("--points", type=int, metavar="M", help="Points of the mesh."),
    click.option("--rule", metavar="RULE", help="chebyshev (default) or newton-cotes."),
    click.option("--order", type=int, metavar="P", help="Points of the rule on one panel."),
    click.option("--bits", type=int, metavar="B", help="Working precision; 53 is double."),
    click.option("--shift-strategy", metavar="NAME", help="none, constant or adaptive."),
    click.option("--shift", metavar="Z", help="The step of the shift, such as 4+2i."),
    click.option(
        "--dilations",
        metavar="LIST",
        callback=_comma_list,
        help="Factors that adaptive shifts try, such as 0.9,1,1.1.",
    ),
    click.option("--particular", nargs=2, metavar="F G", help="Your own particular solution."),
)
"""Gives the parameters of the paper's algorithm; None when absent."""

method_options = together(
    click.option(
        "--method",
        type=click.Choice(["auto", "paper"]),
        default="auto",
        help="auto chooses its own parameters; paper is the published algorithm, whose "
        "options are below. [default: auto]",
    ),
    backend_option,
    paper_options,
)
request_options = together(selection_options, digits_option, unit_option, method_options)
"""Gives every keyword of `solve` and `certify`."""

FORMATS = ("text", "json", "csv", "latex")


def output_options(*formats: str) -> Callable[[Command], Command]:
    """Gives `format_name` and `output`, for `output.choose_format` and `output.emit`."""
    return together(
        click.option(
            "--format",
            "format_name",
            type=click.Choice(formats or FORMATS, case_sensitive=False),
            help=f"[default: by the extension of FILE, else {(formats or FORMATS)[0]}]",
        ),
        click.option("-o", "--output", metavar="FILE", help="Write to FILE, not standard output."),
    )
