"""The literal loop is the yardstick for the SQL, so it is checked first, and so is its market."""

from datetime import date
from functools import partial

import numpy as np
import pandas as pd
import pytest

from support.invented import ANSWERS, assert_matches_answer
from support.literal_days import legacy_to_panel, split_legacy_export
from support.literal_tables import LiteralTables
from support.tables import assert_same_rows


@pytest.fixture(scope="module")
def invented_loop(reference_data):
    export = pd.read_csv(reference_data / "invented" / "crsp_legacy.csv.gz", low_memory=False)
    return LiteralTables(legacy_to_panel(*split_legacy_export(export)))


@pytest.mark.parametrize("answer", ANSWERS)
def test_loop_matches_the_reference_answers(invented_loop, answer, reference_data):
    assert_matches_answer(partial(getattr, invented_loop), answer, reference_data)


def test_loop_matches_a_case_worked_by_hand():
    """Stock 1 pays out half its value, and the pool gives each stock the same lift."""
    dates = [date(2001, 1, 31), date(2001, 2, 1), date(2001, 2, 2)]
    panel = pd.DataFrame(
        {
            "stock_id": [1, 2] * 3,
            "date": np.repeat(dates, 2),
            "ret": [0, 0, 0, 0.5, 0.1, -0.1],
            "retx": [0, 0, -0.5, 0.5, 0.1, -0.1],
            "market_cap": [75, 25, 37.5, 37.5, 41.25, 33.75],
        }
    ).assign(price=1, volume=np.nan, exchange=None, is_eligible=True, is_delisting=False)
    loop = LiteralTables(panel, schedules=["monthly"], grid_points=3, cap_entry=1, cap_exit=1)

    assert loop.cap_shares.weight.tolist() == pytest.approx([0.75, 0.25, 0.5, 0.5])
    halfway = loop.bridge_daily.query("p == 0.5")
    assert halfway.bridge_return.tolist() == pytest.approx([-0.75 * 0.125, 0.05])
    assert loop.rank_area_daily.rank_area_return.tolist() == pytest.approx([-0.046875, 0.025])


@pytest.fixture(scope="module")
def loop(market):
    return LiteralTables(legacy_to_panel(*market), schedules=["monthly"])


def test_the_awkward_market_exercises_every_rule_of_holding(loop):
    held = loop.cap_shares.merge(loop.stock_days, on=["stock_id", "date"], suffixes=("", "_day"))
    held["day"] = held.date.rank(method="dense")
    held["month"] = [day.replace(day=1) for day in held.date]
    month_starts = held.groupby("month").date.transform("min")
    wiped_out = held[(held.retx == -1) & ~held.is_delisting]
    last_held = held.groupby("stock_id").date.max()

    assert (held.is_delisting & (held.date == month_starts)).any()
    assert (held.is_delisting & (held.ret > held.retx)).any()
    assert set(wiped_out.ret) == {-1, -0.25}
    assert (wiped_out.stock_id.map(last_held) > wiped_out.date).any()
    assert (held.groupby(["stock_id", "month"]).day.diff() > 1).any()
    assert (held.market_cap.isna() & ~held.is_delisting).any()


def test_the_awkward_market_exercises_every_screen(loop):
    universe = loop.universe
    members = universe[universe.is_member]

    assert set(universe.reason) == {"entered", "stayed", "too_small", "illiquid"}
    assert (members.cum_cap_share > 0.995).any()
    assert (members.liquidity_percentile < 0.05).any()
    assert members.liquidity_percentile.isna().any()
    assert members.duplicated(["month_end", "market_cap"]).any()
    assert universe.dropna().duplicated(["month_end", "adv"]).any()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda table: table[1:], "1 rows missing"),
        (lambda table: pd.concat([table, table[:1]]), "repeated keys"),
        (lambda table: table.assign(ret=table.ret + 2e-10), "ret differs in 2 rows"),
        (lambda table: table.assign(ret=np.nan), "ret differs in 2 rows"),
        (lambda table: table.assign(n=[1, 3]), "n differs in 1 rows"),
    ],
)
def test_the_comparison_can_fail(change, complaint):
    table = pd.DataFrame({"stock_id": [1, 2], "ret": [0.01, 0.02], "n": [1, 2]})
    with pytest.raises(AssertionError, match=complaint):
        assert_same_rows(change(table), table, ["stock_id"])
