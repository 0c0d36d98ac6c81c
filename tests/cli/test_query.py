"""`query`: what it allows, how it fails, and how it prints."""

import json
import re
import sys

import pytest

import capaxis
from capaxis.errors import InputError


@pytest.mark.parametrize(
    "sql",
    [
        "create table t as select 1",
        "select 1; select 2",
        "copy (select 1) to '{written}'",
        "select 1; copy (select 1) to '{written}'",
        "attach '{written}' as other",
        "set enable_external_access = true",
        "select * from read_csv('{private}')",
        "select * from '{private}'",
        "select (select content from READ_TEXT('{private}'))",
        "describe select * from read_csv('{private}')",
        "from query('from read_text(''{private}'')')",
        "from enable_logging(storage = 'file', storage_path = '{written}')",
    ],
)
def test_a_query_is_one_select_that_reaches_no_other_file(on_market, tmp_path, sql):
    private = tmp_path / "private.csv"
    private.write_text("word\nhidden\n")
    outcome = on_market("query", sql.format(private=private, written=tmp_path / "written.csv"))
    assert (outcome.code, outcome.out) == (2, "")
    assert re.search("one read-only select|no other file", outcome.err)
    assert list(tmp_path.iterdir()) == [private]


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("from univers", r"Did you mean universe\?"),
        ("from findings", r"Did you mean audit\.findings\?"),
        ("select markt_cap from universe", r"Did you mean market_cap\?"),
        ("select b.bridge_ret from bridge_daily as b", r"Did you mean bridge_return\?"),
        ("who_sat_at", r"Did you mean who_sits_at\?"),
        ("selec 1", "syntax error"),
        ("", "neither a select nor a ready-made question"),
    ],
)
def test_a_slip_gets_the_nearest_right_name(synthetic_warehouse, sql, message):
    with pytest.raises(InputError, match=message):
        capaxis.open(synthetic_warehouse).sql(sql)


def test_json_keeps_types_and_both_columns_of_one_name(on_market):
    sql = "select 1 as a, 0.5 as a, date '1967-01-03' as d, 'nan'::double as n, [2, null] as l;"
    outcome = on_market("query", sql, "--format", "json")
    assert json.loads(outcome.out) == [
        {"a": 1, "a_1": 0.5, "d": "1967-01-03", "n": None, "l": [2, None]}
    ]
    assert "SYNTHETIC" in outcome.err


def test_a_variable_is_a_value_and_never_sql(on_market):
    text = "'); drop table stocks; -- {{ x }}"
    outcome = on_market("query", "select getvariable('v') v", "--set", f"v={text}", "--format=json")
    assert json.loads(outcome.out) == [{"v": text}]
    assert "Set one of: date, p, schedule" in on_market("query", "who_sits_at", "--set", "q=1").err


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ("0.005, 0.25, 1", "0.005 0.250 1.000"),
        ("-0.010663, 0.00757316", "-0.0106630 0.0075732"),
        ("2252640586200.5, 0.0123", "2,252,640,586,200.500 0.012"),
        ("1, 1e-12", "1 1e-12"),
        ("0, 'inf'", "0 inf"),
    ],
)
def test_floats_line_up_and_none_is_rounded_to_zero(on_market, values, shown):
    cast = ", ".join(f"({value})::double" for value in values.split(", "))
    outcome = on_market("query", f"select unnest([{cast}]) as x")
    assert outcome.out.rpartition("--\n")[2].split() == shown.split()


def test_a_huge_table_streams_as_csv_into_a_pipe(on_market):
    outcome = on_market("query", "select range as n, -range as m from range(25000)")
    assert outcome.out.splitlines() == ["n,m", *(f"{n},{-n}" for n in range(25000))]
    assert "written as CSV" in outcome.err


def test_a_huge_table_is_cut_short_on_a_terminal(on_market, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    outcome = on_market("query", "from range(1000000000000)")
    assert outcome.out.split()[-1] == "99"
    assert "only the first 100 are shown" in outcome.err


def test_a_result_with_no_rows_still_has_its_columns(on_market):
    sql = "select stock_id from stocks where false"
    outcome = on_market("query", sql)
    assert "stock_id" in outcome.out
    assert "No row matches" in outcome.err
    assert on_market("query", sql, "--format", "csv").out == "stock_id\n"
    assert "stock\\_id" in on_market("query", sql, "--format", "latex").out
