"""The table type that every result is written from."""

import json
import re

from spps_mp.support.tabular import Column, Markup, Table

TABLE = Table(
    [Column("k", "number", "right"), Column("E", "value", "point"), Column("q", title="<q>")],
    [{"k": 9, "E": "-1.5+2i", "q": "-1/x"}, {"k": 10, "E": "100.25", "hidden": 1}],
    above=["50% done"],
    below=[Markup("$x^2$")],
)


def test_text_is_aligned():
    assert TABLE.text(commented=True).split("\n") == [
        "# 50% done",
        " k  E         <q>",
        " 9   -1.5+2i  -1/x",
        "10  100.25",
        "# $x^2$",
    ]


def test_csv_keeps_formulas_from_running_and_numbers_as_they_are():
    assert TABLE.csv() == "k,E,<q>\n9,-1.5+2i,'-1/x\n10,100.25,\n"


def test_json_has_the_cells_of_the_columns():
    rows = [{"k": 9, "E": "-1.5+2i", "q": "-1/x"}, {"k": 10, "E": "100.25"}]
    assert json.loads(TABLE.json("rows", {"format": 1})) == {"format": 1, "rows": rows}


def test_html_and_latex_escape_all_but_markup():
    assert "<th>&lt;q&gt;</th>" in TABLE.html()
    assert "\\par\\noindent 50\\% done\n\\par\\noindent $x^2$\n" in TABLE.latex()
    assert r"2\textasciicircum{}10" in Table([Column("E", "number")], [{"E": "2^10"}]).latex()


def test_columns_of_values_share_the_line():
    values = {name: f"0.{figure * 40}" for name, figure in zip("abc", "123", strict=True)}
    latex = Table([Column(name, "value") for name in values], [values]).latex()
    lines = [re.findall(r"\$([\d.]+)\$", line) for line in latex.split("\n") if "$" in line]
    assert ["".join(pieces) for pieces in zip(*lines, strict=True)] == list(values.values())
    assert len(lines) == 2
