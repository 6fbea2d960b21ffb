"""A derivation written out for a reader, as text and as LaTeX."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy

from ..expressions.symbolic import Formula

Line = Mapping[Formula, Formula]
"""Equations shown side by side, each as left side: right side."""


class Paragraph(NamedTuple):
    """A sentence with no character special to LaTeX, and the equations that it introduces."""

    caption: str
    lines: list[Line]


class Account(NamedTuple):
    form: str
    """The special function in which the equation is written."""
    delta: Formula
    """Zero exactly at the eigenvalues; a formula in λ."""
    steps: list[Paragraph]


def one_a_line(equations: Line) -> list[Line]:
    return [{left: right} for left, right in equations.items()]


def constants_step(symbols: Iterable[Formula], values: Line) -> Paragraph:
    """The values of the problem's constants, with a word on those that are left as names."""
    left = " and ".join(symbol.name for symbol in symbols if symbol not in values)
    note = f" (too long to write out, and left as in the problem: {left})" if left else ""
    return Paragraph(f"The constants are{note}", [values])


def plain(formula: Formula) -> str:
    """With ^ for powers, as in problem files."""
    return str(sympy.sstr(formula)).replace("**", "^")


def as_text(steps: list[Paragraph]) -> str:
    def written(line: Line) -> str:
        return "    " + ",  ".join(
            f"{plain(left)} = {plain(right)}" for left, right in line.items()
        )

    blocks = ([textwrap.fill(step.caption, 88), *map(written, step.lines)] for step in steps)
    return "\n".join(line for block in blocks for line in block)


def _latex(formula: Formula) -> str:
    return str(sympy.latex(formula)).replace("_{plus}", "_{+}").replace("_{minus}", "_{-}")


def as_latex(steps: list[Paragraph]) -> str:
    """A fragment for a document that loads amsmath."""

    def written(line: Line) -> str:
        pairs = (f"{_latex(left)} = {_latex(right)}" for left, right in line.items())
        return "  " + r",\quad ".join(pairs)

    def block(step: Paragraph) -> str:
        rows = " \\\\\n".join(map(written, step.lines))
        return f"{step.caption}\n\\begin{{gather*}}\n{rows}\n\\end{{gather*}}"

    return "\n".join(map(block, steps))
