"""What programs and scripts may rely on. A later release adds to `surface.json`, and no more."""

import inspect
import json
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import spps_mp
from spps_mp import paper, testing
from spps_mp.cli.main import main

HOMES = (spps_mp, testing, paper)
PINNED = json.loads((Path(__file__).parent / "surface.json").read_text(encoding="utf-8"))


def public(name):
    return next(getattr(home, name) for home in HOMES if name in home.__all__)


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    shown = [str(each.replace(annotation=each.empty)) for each in listed]
    return [
        f"*, {text}" if each.kind is each.KEYWORD_ONLY else text
        for each, text in zip(listed, shown, strict=True)
    ]


def flags(name):
    command = main.get_command(click.Context(main), name)
    return [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]


def output(*arguments):
    result = CliRunner().invoke(main, [*arguments, "--format", "json"], input="7.4\n")
    return json.loads(result.stdout)


def test_the_names():
    assert sorted([*PINNED["signatures"], *PINNED["attributes"]]) == sorted(
        name for home in HOMES for name in home.__all__
    )


@pytest.mark.parametrize(("name", "pinned"), PINNED["signatures"].items())
def test_signatures(name, pinned):
    """A required argument may have gained a default, which breaks no caller."""
    found = [
        bare if (bare := text.partition("=")[0]) in pinned else text
        for text in parameters(public(name))
    ]
    assert found == pinned


@pytest.mark.parametrize(("name", "pinned"), PINNED["attributes"].items())
def test_attributes_of_results(name, pinned):
    kind = public(name)
    assert set(pinned) <= {*dir(kind), *getattr(kind, "__annotations__", ())}


def test_flags():
    assert {name: flags(name) for name in main.list_commands(None)} == PINNED["flags"]


@pytest.mark.parametrize(("line", "pinned"), PINNED["json"].items())
def test_json_fields(line, pinned):
    table = output(*line.split())
    rows = table["eigenvalues" if "eigenvalues" in table else "rows"]
    assert {"table": list(table), "row": list(rows[0])} == pinned
