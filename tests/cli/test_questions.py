"""The ready-made questions and the worked example in `analysis/`, against other routes."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
from matplotlib import pyplot

import capaxis

ANALYSIS = Path(__file__).parents[2] / "analysis"


@pytest.fixture(scope="module")
def warehouse(synthetic_warehouse):
    return capaxis.open(synthetic_warehouse)


@pytest.mark.parametrize("name", sorted(path.stem for path in ANALYSIS.glob("*.sql")))
def test_each_question_is_listed_and_has_an_answer(run, on_market, name):
    assert name in run("query").out
    outcome = on_market("query", name, "--format", "csv")
    assert outcome.code == 0
    assert len(outcome.out.splitlines()) > 1


def test_the_stock_at_p_is_the_bridges_boundary_on_the_last_trading_day(warehouse):
    answer = warehouse.query("who_sits_at", variables={"p": 0.5, "date": "2003-03-02"})  # a Sunday
    boundary = warehouse.sql(
        "select boundary_stock_id from bridge_daily "
        "where date = '2003-02-28' and p = 0.5 and schedule = 'annual_jul' and axis = 'market_cap'"
    )
    assert answer.query("is_at_p")["stock_id"].item() == boundary.squeeze()


@pytest.mark.parametrize("day", ["2000-02-01", "2000-07-03", "2003-06-30", "2006-11-15"])
def test_the_literal_bridge_is_bridge_daily(warehouse, day):
    literal = warehouse.query("literal_bridge", variables={"date": day})
    stored = warehouse.sql(
        f"select {', '.join(literal)} from bridge_daily "
        f"where date = '{day}' and schedule = 'annual_jul' and axis = 'market_cap' order by p"
    )
    assert len(stored) == 201
    pd.testing.assert_frame_equal(literal, stored, rtol=0, atol=1e-14)


def test_turnover_is_the_change_in_each_rules_members(warehouse):
    universe = warehouse.sql("from universe")
    is_deferred = universe["liquidity_percentile"].isna() & (universe["exchange"] == "nasdaq")
    is_liquid = is_deferred | (universe["liquidity_percentile"] >= 0.05 - 1e-12)
    rules = {
        "changes_with_hysteresis": universe["is_member"],
        "changes_without_hysteresis": is_liquid & (universe["cum_cap_share"] <= 0.995),
    }
    answer = warehouse.query("hysteresis_turnover")
    for column, is_in in rules.items():
        members = universe[is_in].groupby("month_end")["stock_id"].agg(set).tolist()
        assert answer[column].sum() == sum(
            map(len, map(set.symmetric_difference, members, members[1:]))
        )


def test_a_stock_was_a_member_before_it_left_and_not_then(warehouse):
    stock = int(warehouse.query("why_stock_left")["stock_id"].iloc[0])
    exits = warehouse.query("why_stock_left", variables={"stock": stock})
    held = warehouse.sql(f"select month_end from universe where is_member and stock_id = {stock}")
    months = set(held["month_end"].dt.to_period("M"))
    left = {month + 1 for month in months} - months
    assert set(exits["left_on"].dt.to_period("M")) == {m for m in left if m.year <= 2006}


def test_concentration_is_that_of_the_members(warehouse):
    last = warehouse.query("concentration").iloc[-1]
    caps = warehouse.sql("from universe where is_member and month_end = '2006-12-29'")["market_cap"]
    weights = caps.sort_values(ascending=False) / caps.sum()
    assert last["effective_n_stocks"] == pytest.approx(1 / (weights**2).sum())
    assert last["top_ten_share"] == pytest.approx(weights.head(10).sum())
    assert last["stocks_in_top_half"] == (weights.cumsum() < 0.5).sum() + 1


def test_every_stocks_part_adds_up_to_the_biggest_day(warehouse):
    source = (ANALYSIS / "who_moved_the_day.sql").read_text().replace("limit 15", "")
    parts = warehouse.sql(source.replace("{{ ref('", "").replace("') }}", ""))
    biggest = warehouse.query("biggest_days").iloc[0]
    assert parts["contribution"].sum() == pytest.approx(biggest["rank_area_return"], abs=1e-12)


def test_the_worked_example_ends_in_a_latex_table(warehouse, factor_file, tmp_path):
    runpy.run_path(str(ANALYSIS / "own_factor.py"))["main"](warehouse.path, factor_file, tmp_path)
    pyplot.close("all")
    ff5 = warehouse.diagnose(models="FF5", frequency="monthly", draws=1000).table.iloc[0]
    table = (tmp_path / "diagnose.tex").read_text()
    assert f"FF5 & ${ff5['sa_bp']:.1f}$" in table
    assert "\nmine & " in table
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")
