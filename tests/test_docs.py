"""The examples in the README and the manual run, and print what the pages show."""

import re
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import click
import pytest

import spps_mp
from spps_mp import paper, testing
from spps_mp.cli.main import COMMANDS, main

ROOT = Path(__file__).parents[1]
examples = SimpleNamespace(**run_path(str(ROOT / "scripts" / "examples.py")))
TEXTS = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8") for page in examples.PAGES
}
ROW = "1  7.373985015175139822299  4e-22  estimated\n"


def disagreements(text, folder):
    steps = examples.run(text, folder)
    return [step for step in steps if not examples.agrees(step.shown, step.printed)]


@pytest.mark.parametrize("page", TEXTS)
def test_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    wrong = disagreements(TEXTS[page], tmp_path)
    report = "\n".join(f"{step.source}{step.shown}but it prints\n{step.printed}" for step in wrong)
    assert not wrong, f"{report}\nIf that is right, run scripts/docs --update {page}"


@pytest.mark.parametrize(
    ("old", "new"), [("822299", "822301"), ("822299", "8223"), ("4e-22", "1e-20"), ("  ", "   ")]
)
def test_guard_figures_estimates_and_widths_may_move(old, new):
    assert examples.agrees(ROW, ROW.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("822299", "822499"),
        ("7.373985015175139822299", "7.37398501517513982"),
        ("7.37", "-7.37"),
        ("1  ", "2  "),
        ("4e-22", "4e-18"),
        ("4e-22", "4e-26"),
        ("4e-22", "0"),
        ("estimated", "certified"),
        ("\n", "\n# A note.\n"),
        (ROW, ""),
        (ROW, "...\n"),
    ],
)
def test_any_other_change_is_seen(old, new):
    assert not examples.agrees(ROW, ROW.replace(old, new))
    assert not examples.agrees(ROW.replace(old, new), ROW)


def test_short_numbers_and_tolerances_are_exact_and_measured_errors_are_close():
    assert not examples.agrees("order 6.08", "order 6.09")
    assert not examples.agrees("at rtol 1e-10", "at rtol 1e-11")
    assert not examples.agrees("2.5e-8", "2.5e-6")
    assert examples.agrees("2.5e-8", "9.5e-9")


def test_a_stale_page_fails_and_can_be_rewritten(tmp_path):
    page = "```text\n# a.txt\nnew\n```\n```console\n$ tail -1 a.txt\n{}\n```\n"
    page += "```pycon\n>>> for k in [6]:\n...     print(k * 7)\n{}\n```\n"
    stale = page.format("old", 41)
    assert [step.printed for step in disagreements(stale, tmp_path)] == ["new\n", "42\n"]
    assert examples.rewritten(stale, tmp_path) == page.format("new", 42)


@pytest.mark.parametrize(
    "page",
    [
        "```python\nprint(1)\n```\n",
        "```\nspps-mp solve boyd\n```\n",
        "```sh\nspps-mp solve boyd\n```\n",
        "```sh\nscripts/gone\n```\n",
        "```console\nspps-mp solve boyd\n```\n",
        "- Item\n  ```console\n  $ true\n  ```\n",
        "```console\n$ false\n```\n",
        "```console\n$ spps-mp solve boyd --count 0\n```\n",
        "```console\n$ false | cat\n$ true\n```\n",
    ],
)
def test_no_example_is_skipped_and_no_failure_is_hidden(page, tmp_path):
    with pytest.raises(examples.ExampleError):
        disagreements(page, tmp_path)


def prose(text):
    return re.sub(r"`[^`\n]*`|\$[^$\n]*\$", "", examples.BLOCK.sub("", text))


def anchors(path):
    text = examples.BLOCK.sub("", path.read_text(encoding="utf-8"))
    titles = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", TEXTS)
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(TEXTS[page])):
        target = (ROOT / page).parent / name if name else ROOT / page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append((name, anchor))
    assert broken == []


def test_the_readme_lists_every_page():
    unlisted = {page for page in TEXTS if f"]({page})" not in TEXTS["README.md"]}
    assert unlisted == {"README.md", "docs/index.md"}


def test_the_manual_names_every_command_and_option():
    words = set(re.findall(r"[\w-]+", "".join(TEXTS.values())))
    missing = [
        (name, option.opts)
        for name in COMMANDS
        for option in main.get_command(click.Context(main), name).params
        if isinstance(option, click.Option) and not words & {*option.opts, *option.secondary_opts}
    ]
    assert missing == []
    assert [
        name for name in COMMANDS if f"`{name} " not in TEXTS["docs/reference/commands.md"]
    ] == []


def test_the_api_page_lists_every_public_name():
    listed = re.findall(r"^### `(?:\w+\.)?(\w+)`", TEXTS["docs/reference/python.md"], re.MULTILINE)
    assert {*spps_mp.__all__, *testing.__all__, *paper.__all__} - set(listed) == set()


def test_the_api_page_has_the_docstrings_of_today():
    page = TEXTS["docs/reference/python.md"]
    filled_in = run_path(str(ROOT / "scripts" / "api_page.py"))["filled_in"]
    assert page == filled_in(page), "Run scripts/docs --update docs/reference/python.md"
