"""One table in each format."""

import csv
import datetime
import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from rich.cells import cell_len

from capaxis._doubts import Doubt, Severity
from capaxis._render import Aside, Column, Result, Spread, Table
from capaxis._render.html import sentence_html
from capaxis._render.latex import escape, latex_table
from capaxis._render.records import records_of, write_csv, write_json
from capaxis._render.terminal import table_text
from capaxis.errors import InputError


def one_cell(value, spec, p_value=None):
    frame = pd.DataFrame({"value": [value], "p": [p_value]})
    [(_, [(cell,)])] = Table("t", "", frame, (Column("value", "", spec, stars="p"),)).groups()
    return cell.text + cell.stars


def named(*names):
    frame = pd.DataFrame({"name": names, "alpha": -1234.56})
    columns = (Column("name", "Name"), Column("alpha", "Alpha", ",.1f"))
    return Table("names", "Names", frame, columns, notes=("A note.",))


def result_of(table, is_synthetic=False):
    return Result(
        table=table.frame,
        findings=("Found it.",),
        doubts=(Doubt("odd", Severity.WARNING, "Mind this."),),
        provenance={"is_synthetic": is_synthetic},
        exhibits=(table,),
    )


def written(write, frame, is_synthetic=False):
    out = io.StringIO()
    write(*records_of(frame, is_synthetic), out)
    return out.getvalue()


@pytest.mark.parametrize(
    ("value", "spec", "shown"),
    [
        (-1234.56, ",.1f", "-1,234.6"),
        (-0.04, ".1f", "0.0"),
        (0.04, "+.1f", "0.0"),
        (-0.00001, ".1%", "0.0%"),
        (-1e-20, ".1e", "-1.0e-20"),
        (14598.0, ",d", "14,598"),
        (0.00099, "p", "<0.001"),
        (0.0504, "p", "0.050"),
        (np.nan, ".1f", "\N{EN DASH}"),
        (np.True_, "", "yes"),
        (pd.Timestamp("1967-01-03"), "", "1967-01-03"),
    ],
)
def test_rounding(value, spec, shown):
    assert one_cell(value, spec) == shown


@pytest.mark.parametrize(
    ("p_value", "shown"),
    [(0.05, "1"), (0.049, "1*"), (0.009, "1**"), (0.0, "1***"), (np.nan, "1"), (None, "1")],
)
def test_stars(p_value, shown):
    assert one_cell(1.0, ".0f", p_value) == shown


@pytest.mark.parametrize("seed", range(20))
def test_any_table_fits_the_terminal_with_every_number_whole(seed):
    rng = np.random.default_rng(seed)
    numbers = rng.normal(size=(3, rng.integers(1, 30))) * 10.0 ** rng.integers(0, 9)
    frame = pd.DataFrame(numbers).add_prefix("a long heading ")
    columns = (Column("name", "Name"), *(Column(field, field, ",.2f") for field in frame))
    frame["name"] = ["x" * rng.integers(1, 200), "因子" * rng.integers(1, 60), "two words"]

    text = table_text(Table("t", "Title " * 30, frame, columns), is_synthetic=True)

    assert max(map(cell_len, text.splitlines())) <= 100
    assert {f"{number:,.2f}" for number in numbers.flat} <= set(text.split())


def test_control_characters_are_spelled_out():
    table = named("\x1b[2Jred\r\u202e", "[bold]x[/bold]")
    for text in (repr(result_of(table)), written(write_csv, table.frame)):
        assert r"\x1b[2Jred\r\u202e" in text
        assert "[bold]x[/bold]" in text


def test_csv_disarms_formulas_and_leaves_numbers_alone():
    frame = pd.DataFrame({"=name": ["=1+1", " @x", "-A1", "-5", 'a,"b"'], "alpha": -0.1 - 0.2})
    header, *rows = csv.reader(io.StringIO(written(write_csv, frame)))
    assert header == ["'=name", "alpha"]
    assert [row[0] for row in rows] == ["'=1+1", "' @x", "'-A1", "-5", 'a,"b"']
    assert {row[1] for row in rows} == {"-0.30000000000000004"}


def test_json_is_valid_and_unrounded():
    frame = pd.DataFrame(
        {
            "alpha": [0.1 + 0.2, np.nan],
            "t": [np.inf, 1.0],
            "n": np.array([3, 4]),
            "start": [pd.Timestamp("1967-01-03"), pd.NaT],
            "end": [datetime.date(2024, 12, 31), None],
            "is_rejected": pd.array([True, None], dtype="boolean"),
            "warnings": [("a", "b"), ()],
        }
    )
    first, second = json.loads(written(write_json, frame), parse_constant=pytest.fail)
    assert list(first.values()) == [
        0.1 + 0.2,
        None,
        3,
        "1967-01-03",
        "2024-12-31",
        True,
        ["a", "b"],
    ]
    assert list(second.values()) == [None, 1.0, 4, None, None, None, []]
    assert json.loads(written(write_json, frame[:0])) == []


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("a_b 5% $x$ & #", r"a\_b 5\% $\$$x$\$$ \& \#"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("<script>", "$<$script$>$"),
        ("from -3 to 1967-01", "from $-$3 to 1967-01"),
        ("use --start, not a--b", r"use \texttt{-{}-start}, not a-{}-b"),
        ("é因 Škoda, β ≥ 1", r"é\capaxisChinese{因} Škoda, $\beta$ $\ge$ 1"),
        ("Άλφα & 任天堂の株", r"\capaxisGreek{Άλφα} \& \capaxisJapanese{任天堂の株}"),
        ("run `capaxis load --axis`", r"run \texttt{capaxis load -{}-axis}"),
    ],
)
def test_latex_keeps_text_as_text(text, source):
    assert escape(text) == source


@pytest.mark.parametrize(
    ("value", "spec", "source"),
    [(8.9e-16, ".1e", r"$8.9\times10^{-16}$"), (0.0, "p", "${<}0.001$"), (0.5, ".0%", r"$50\%$")],
)
def test_latex_sets_numbers_as_mathematics(value, spec, source):
    table = Table("t", "", pd.DataFrame({"x": [value]}), (Column("x", "", spec),))
    assert f"\n{source} \\\\\n" in latex_table(table, is_synthetic=False)


def test_latex_rows():
    source = latex_table(named("FF5"), is_synthetic=False)
    assert (
        "\\toprule\nName & Alpha \\\\\n\\midrule\nFF5 & $-1{,}234.6$ \\\\\n\\bottomrule" in source
    )
    assert "A note." in source


def test_a_sentence_reads_the_same_in_html():
    html = sentence_html("From 1967-01, <b> & p = 0.05: run `a <b>` with --seed.")
    assert html.striptags() == "From 1967-01, <b> & p = 0.05: run a <b> with --seed."
    assert re.findall("<code>(.*?)</code>", str(html)) == ["a &lt;b&gt;", "--seed"]


def test_a_notebook_gets_a_table_in_which_tags_are_text():
    html = result_of(named("<script>alert(1)</script>"))._repr_html_()
    assert "<table>" in html
    assert "<script>" not in html
    assert "&lt;script&gt;alert(1)" in html
    assert html.index("Found it.") < html.index("<table>") < html.index("Mind this.")


@pytest.mark.parametrize("is_synthetic", [True, False])
def test_every_format_marks_synthetic_numbers_and_no_others(is_synthetic):
    result = result_of(named("FF5"), is_synthetic)
    shown = [repr(result), result._repr_html_(), result.to_latex()]
    shown += [written(write, result.table, is_synthetic) for write in (write_csv, write_json)]
    assert ["synthetic" in text.lower() for text in shown] == [is_synthetic] * 5


def test_latex_takes_a_caption_a_label_and_the_digits():
    frame = pd.DataFrame({"n": [696], "alpha": [-1234.5678], "share": [0.25], "p": [0.00004]})
    columns = [("n", ",d"), ("alpha", ",.1f"), ("share", ".0%"), ("p", "p")]
    table = Table("t", "Its own", frame, tuple(Column(name, name, spec) for name, spec in columns))
    result = Result(
        table=frame, findings=(), doubts=(), provenance={"is_synthetic": 1}, exhibits=(table,) * 2
    )
    source = result.to_latex(caption="R&D at 5%", label="tab:my_table", digits=4)

    assert r"\caption{R\&D at 5\% {[}SYNTHETIC DATA{]}}\label{tab:my_table}" in source
    assert r"5\%. Its own {[}SYNTHETIC DATA{]}}\label{tab:my_table-2}" in source
    assert r"$696$ & $-1{,}234.5678$ & $25.0000\%$ & ${<}0.0001$" in source
    assert r"$696$ & $-1{,}235$ & $25\%$ & ${<}0.1$" in result.to_latex(digits=0)


@pytest.mark.parametrize("option", [{"digits": -1}, {"digits": 1.5}, {"label": r"a}\input{b"}])
def test_latex_refuses_what_would_not_compile(option):
    with pytest.raises(InputError, match=next(iter(option))):
        result_of(named("FF5")).to_latex(**option)


def test_latex_holds_the_answer_and_the_warnings():
    source = result_of(named("FF5")).to_latex()
    assert source.startswith("% Found it.\n% Warning: Mind this.\n")
    assert r"\emph{Note:} Found it. A note." in source


def test_digits_line_up_in_the_terminal_whatever_their_stars():
    frame = pd.DataFrame({"name": ["a", "b"], "alpha": [-10.0, 2.0], "p": [0.001, 0.5]})
    columns = (Column("name", "Name"), Column("alpha", "Alpha", ".1f", stars="p"))
    assert table_text(Table("t", "", frame, columns), is_synthetic=False).splitlines() == [
        "Name    Alpha",
        "----  -------",
        "a     -10.0**",
        "b       2.0",
    ]


@pytest.fixture
def for_paper():
    frame = pd.DataFrame({"name": ["FF5", "FF5+mom", "ff5.mkt_rf"], "a_0": 1.0, "a_1": 2.0})
    runs = (
        Column(f"a_{number}", axis, ".0f", spread=Spread("a", "axis"))
        for number, axis in enumerate(["value", "net_issues"])
    )
    notes = (
        "The p-value is for FF5. Run `capaxis locate` for more. Or use --seed. It is 0.5 at most.",
        Aside("This is not in the paper."),
    )
    main = Table("main", "Along value", frame, (Column("name", "Name"), *runs), notes)
    detail = Table("checks", "Checks", frame, (Column("name", "Name"),), is_detail=True)
    return Result(
        table=frame,
        findings=("FF5 wins.",),
        doubts=(),
        provenance={"is_synthetic": True},
        exhibits=(main, detail),
    )


def test_asides_reach_the_terminal_and_not_latex(for_paper):
    assert "not in the paper" in " ".join(repr(for_paper).split())
    assert "FF5 wins. The p-value is for FF5. It is 0.5 at most.}" in for_paper.to_latex()


def test_latex_takes_a_table_and_columns(for_paper):
    checks = for_paper.to_latex(table="checks")
    assert "tab:checks" in checks and "tab:main" not in checks and "wins.}" not in checks
    assert "\nnet\\_issues & Name \\\\" in for_paper.to_latex(columns=["net_issues", "name"])
    assert "\n$1$ & $2$ \\\\" in for_paper.to_latex(columns=["a"])
    with pytest.raises(InputError, match=r"no table 'mian'.*main \(Along value\); checks"):
        for_paper.to_latex(table="mian")
    with pytest.raises(InputError, match=r"no column 'b'.*name \(Name\), 'value'"):
        for_paper.to_latex(columns=["b"])


def test_latex_relabels_whole_names_once(for_paper):
    labels = {"FF5": "value", "value": "B/M & co", "mkt_rf": r"\1", "FF5+mom": "FF6", "q5": "q"}
    source = for_paper.to_latex(labels=labels)
    assert r"\caption{Along B/M \& co" in source and r"Name & B/M \& co & net\_issues" in source
    assert re.findall(r"(?m)^(\S+) & \$1", source) == ["value", "FF6", r"\textbackslash{}1"]
    assert "value wins. The p-value is for value." in source
    assert for_paper.table["name"][0] == "FF5"


def test_a_label_leaves_an_ordinary_word_in_a_note_alone():
    table = replace(named("value"), notes=("Along value, p is a share of market value.",))
    source = result_of(table).to_latex(labels={"value": "B/M"})
    assert "Along B/M, p is a share of market value." in source


def test_nothing_removes_the_mark_of_synthetic_data(for_paper):
    source = for_paper.to_latex(notes=False, caption="", labels={"SYNTHETIC DATA": "real"})
    assert source.count("SYNTHETIC DATA") == 2 and "p-value" not in source
    assert "Note:" not in result_of(named("FF5")).to_latex(notes=False)
