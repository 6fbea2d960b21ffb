"""Write the entries of docs/reference/python.md from the docstrings.

A comment in the page names the entries that follow it: `Class:a,b` lists these attributes.
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference" / "python.md"
SECTION = re.compile(r"(<!-- entries: (.*) -->\n)(?s:.*?)(<!-- end -->)")


def signature(name: str, function: Any) -> str:
    """Without annotations, and without self."""
    parameters = inspect.signature(function).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"`{name}{inspect.Signature(plain)}`"


def markdown(docstring: str) -> str:
    """Outside code, what Markdown would take for markup is escaped."""
    parts = re.split(r"(`[^`]*`)", docstring)
    parts[::2] = [re.sub(r"[*<$]", r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


def attribute_docstrings(kind: type) -> dict[str, str]:
    """The strings that stand below the attributes of a class and of its bases."""
    found = {}
    for base in reversed(kind.__mro__):
        if not base.__module__.startswith("spps_mp"):
            continue
        body = ast.parse(textwrap.dedent(inspect.getsource(base))).body[0].body
        for statement, below in pairwise(body):
            if isinstance(statement, ast.AnnAssign) and isinstance(below, ast.Expr):
                found[statement.target.id] = below.value.value
    return found


def member(kind: type, name: str) -> str:
    value = getattr(kind, name, None)
    is_method = inspect.isfunction(value)
    docstring = attribute_docstrings(kind).get(name) or inspect.getdoc(value)
    title = signature(name, value) if is_method else f"`{name}`"
    return f"- {title}: {markdown(' '.join(docstring.split()))}"


def entry(item: str) -> Iterator[str]:
    """Its paragraphs. Of the classes, users make only the problems themselves."""
    name, _, members = item.partition(":")
    module, _, bare = f"spps_mp.{name}".rpartition(".")
    value = resolve_name(f"{module}:{bare}")
    yield f"### `{name}`"
    if not inspect.isclass(value):
        yield signature(bare, value)
    elif name.endswith("Problem"):
        yield signature(bare, value.__init__)
    yield markdown(inspect.getdoc(value))
    if members:
        yield "\n".join(member(value, each) for each in members.split(","))


def filled_in(page: str) -> str:
    def section(found: re.Match[str]) -> str:
        paragraphs = [paragraph for item in found[2].split() for paragraph in entry(item)]
        return "\n\n".join([found[1].rstrip(), *paragraphs, found[3]])

    return SECTION.sub(section, page)


if __name__ == "__main__":
    PAGE.write_text(filled_in(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
