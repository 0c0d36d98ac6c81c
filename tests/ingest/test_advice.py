"""The options that a refusal suggests do fix it, and none was given already."""

import re
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

from capaxis._cli.loading import load
from capaxis._ingest import read_factor_file
from capaxis.errors import InputError
from ingest.samples import SAMPLES

OWN = "--provider lab --units percent"
PANEL = "stock_id,date,ret,market_cap\n" + "".join(
    f"{stock},2021-03-0{day},{(-1) ** day * 1.5},100\n" for stock in "AB" for day in range(1, 6)
)
VALUES = "stock_id,date,value\n"


def run(store, path, options):
    arguments = [str(path), *shlex.split(options), "--warehouse", str(store.folder.root)]
    return CliRunner().invoke(load, arguments, catch_exceptions=False)


def refusal(store, path, options):
    with pytest.raises(InputError) as caught:
        run(store, path, options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "content", "given", "advice"),
    [
        ("a.csv", PANEL, "", r"--units percent"),
        ("a.csv", VALUES + "A,01/03/1999,1\n", "--axis x", r"--date-format \S+"),
        ("a.csv", VALUES + "A,14304,1\n", "--axis x", r"--date-format \S+"),
        ("a.csv", VALUES + 'A,1999-03-01,"1,234"\n', "--axis x", r"--decimal \w+"),
        (
            "a.csv",
            "stock_id,year,value\nA,1999,1\nA,2000,2\n",
            "--axis x --map date=year",
            r"--map '[^']*6, 30.'",
        ),
        ("a.csv", "date,a\n2011-01-31T15:00Z,1\n2011-02-28T15:00Z,2\n", OWN, r"--date-format \S+"),
        ("A.csv", "date,value\n1999-03-01,1\n", "--axis x", r"--map stock_id=file_stem"),
        ("19990301.csv", "stock_id,value\nA,1\n", "--axis x", r"--map date=file_date"),
        (
            "19990101_19990301.csv",
            "stock_id,value\nA,1\n",
            "--axis x --map date=file_date",
            r'--map ".*"',
        ),
    ],
    ids=lambda value: value if str(value).startswith("--") else "",
)
def test_each_suggested_option_loads_the_file(store, name, content, given, advice):
    path = store.write(content, name)
    suggestions = re.findall(advice, refusal(store, path, given))
    assert suggestions
    for suggestion in suggestions:
        store.start_afresh()
        kept = given.partition(suggestion.split()[0])[0]
        assert run(store, path, f"{kept} {suggestion}").exit_code == 0
        assert store.inputs.files


def test_the_suggested_sheet_loads(store):
    with pd.ExcelWriter(path := store.directory / "book.xlsx") as workbook:
        for title, value in {"Lab's own": 1.5, "Other": 2.5}.items():
            rows = pd.DataFrame({"date": [201101, 201102], "a": value})
            rows.to_excel(workbook, sheet_name=title, index=False)
    (suggestion,) = re.findall(r"(--sheet .*?)\. ", refusal(store, path, OWN))
    run(store, path, f"{OWN} {suggestion}")
    assert store.table("factors")["ret"].tolist() == [0.015, 0.015]


def test_where_does_leave_out_a_row_that_lacks_its_key(store):
    path = store.write(VALUES + "A,1999-03-01,1\n,1999-03-01,2\n")
    assert "leave it out with --where" in refusal(store, path, "--axis x")
    run(store, path, "--axis x --where 'stock_id is not null'")
    assert store.table("characteristics")["value"].tolist() == [1]


def test_the_suggested_expression_removes_percent_signs(store):
    path = store.write(VALUES + "A,1999-03-01,4%\n")
    message = refusal(store, path, "--axis x --map value=value/2")
    (sql,) = re.findall(r"replace\(.*::double", message)
    run(
        store,
        path,
        "--axis x --map " + shlex.quote("value=" + sql.replace("COLUMN", "value") + "/2"),
    )
    assert store.table("characteristics")["value"].tolist() == [2]


@pytest.mark.parametrize(
    ("content", "given", "useless"),
    [
        (PANEL.replace("-1.5", "-150"), "--units percent", "give --units percent"),
        (VALUES + "A,1999-03-01,x\n", "--axis x --decimal point", "give --decimal"),
        (SAMPLES["crsp_legacy_daily"].frame.assign(PRC="5%"), "", "--map"),
    ],
    ids=["units", "decimal", "map on CRSP"],
)
def test_no_advice_that_was_followed_or_cannot_be(store, content, given, useless):
    assert useless not in refusal(store, store.write(content), given)


def test_factors_for_one_call_say_where_the_other_options_belong(store):
    path = store.write("date,a\n01/02/2011,1\n01/03/2011,2\n")
    with pytest.raises(InputError, match=r"--date-format .* `capaxis load FILE --provider NAME`"):
        read_factor_file(path, units="percent")


@pytest.mark.parametrize(
    "option", ["--sheet a", "--encoding big5", "--sort size", "--region japan"]
)
def test_an_option_that_no_file_of_the_call_reads_is_refused(store, option):
    path = store.write(SAMPLES["crsp_legacy_daily"].frame.to_parquet())
    name = option.split()[0]
    assert re.fullmatch(f"{name} is for .* without {name}.", refusal(store, path, option))
    assert run(store, path, "").exit_code == 0
