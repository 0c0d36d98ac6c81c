"""Returns that never happened are refused, or left out and counted."""

import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from capaxis._ingest import read_signals
from capaxis.errors import InputError
from ingest.samples import true_market

DAYS = true_market(pd.bdate_range("2011-11-01", "2012-02-15"))
MONTHS = true_market(pd.date_range("2011-01-31", periods=24, freq="ME"))
HOLIDAY = DAYS["date"] == "2011-12-26"
BY_COLUMN = pytest.mark.parametrize("unused", ["ret", "price"])


def advised_map(store, content, **options):
    with pytest.raises(InputError) as refusal:
        store.load(content, **options)
    (option,) = shlex.split(str(refusal.value).split("--map ")[-1].removesuffix("."))
    return dict([option.split("=", 1)])


def frozen(rows, is_frozen):
    """These rows repeat the stock's values from before them."""
    kept = rows[["price", "market_cap"]].mask(is_frozen).groupby(rows["stock_id"]).ffill()
    return rows.assign(**kept, ret=rows["ret"].mask(is_frozen, 0))


@BY_COLUMN
@pytest.mark.parametrize("has_zeros", [True, False])
def test_a_holiday(store, unused, has_zeros):
    rows = frozen(DAYS, HOLIDAY)
    if has_zeros:
        rows.loc[HOLIDAY, ["price", "market_cap"]] = 0
    summary = store.load(rows.drop(columns=unused))
    assert "Left out 1 date on which no stock moves, as on a holiday: 2011-12-26." in summary.lines
    assert list(store.table("panel_daily")["date"]) == list(DAYS["date"][~HOLIDAY])


def test_a_first_date_with_zero_returns_is_no_holiday(store):
    store.load(DAYS.assign(ret=DAYS["ret"].mask(DAYS["date"] == "2011-11-01", 0)))
    assert len(store.table("panel_daily")) == len(DAYS)


@BY_COLUMN
@pytest.mark.parametrize(("rows", "frequency"), [(DAYS, "daily"), (MONTHS, "monthly")])
def test_dead_stocks_padding_goes_and_a_suspension_stays(store, unused, rows, frequency):
    number, last = rows.groupby("stock_id").cumcount(), rows["date"].nunique() - 1
    is_dead = (rows["stock_id"] == 2) & (number > 7)
    is_suspended = (rows["stock_id"] == 3) & number.between(4, last - 1)
    is_quiet = (rows["stock_id"] == 4) & (number >= last - 1)
    padded = frozen(rows, is_dead | is_suspended | is_quiet).drop(columns=unused)
    by_year = [part for _, part in padded.groupby(padded["date"].dt.year)]
    summary = store.load(*by_year, frequency=frequency)
    assert f"Left out {is_dead.sum()} rows of 1 stock whose price and cap" in str(summary.lines)
    stored = store.table(f"panel_{frequency}")
    assert stored[["stock_id", "date"]].equals(
        rows.loc[~is_dead, ["stock_id", "date"]].reset_index(drop=True)
    )


def test_a_stock_that_seldom_trades_is_not_taken_for_dead(store):
    number = DAYS.groupby("stock_id").cumcount()
    store.load(frozen(DAYS, (DAYS["stock_id"] == 2) & ((number % 4 > 0) | (number > 60))))
    assert len(store.table("panel_daily")) == len(DAYS)


def test_a_stock_that_died_before_the_file_begins_goes_whole(store):
    rows = MONTHS.drop(columns="ret").assign(stock_id=MONTHS["stock_id"].map("S{}".format))
    rows.loc[rows["stock_id"] == "S1", ["price", "market_cap"]] = 5.0
    store.load(rows.assign(firm=rows["stock_id"]), frequency="monthly", map={"name": "firm"})
    assert list(store.table("stock_labels")["name"]) == [f"S{n}" for n in range(2, 9)]


@pytest.mark.parametrize(("last_day", "months"), [("2012-12-11", 23), ("2012-12-28", 24)])
def test_a_last_month_that_ends_weeks_early(store, last_day, months):
    rows = MONTHS.assign(date=MONTHS["date"].clip(upper=pd.Timestamp(last_day)))
    summary = store.load(rows, frequency="monthly")
    assert store.table("panel_monthly")["date"].nunique() == months
    assert ("Left out 2012-12, which is not a whole month" in str(summary.lines)) == (months == 23)


def test_no_return_runs_into_another_company_but_one_runs_across_a_halt(store):
    rows = MONTHS.drop(columns="ret")
    is_back = rows["date"] >= "2012-03-31"
    rows.loc[is_back & (rows["stock_id"] == 1), ["price", "market_cap"]] *= [3, 2]
    rows.loc[is_back & (rows["stock_id"] == 2), ["price", "market_cap"]] *= 3
    rows = rows[is_back | (rows["date"] <= "2011-10-31") | (rows["stock_id"] > 2)]
    assert "takes a ticker: 1 on 2012-03-31." in str(store.load(rows, frequency="monthly").lines)
    prices = rows[rows["stock_id"] == 2].set_index("date")["price"]
    back = store.table("panel_monthly").set_index("date").loc["2012-03-31", "ret"].iloc[:2]
    assert_allclose(back, [np.nan, prices["2012-03-31"] / prices["2011-10-31"] - 1])


def test_negative_prices_give_no_returns(store):
    rows = DAYS.drop(columns="ret")
    rows.loc[3:6, "price"] *= -1
    store.refuses("1 has 4 prices below zero, the first on 2011-11-04", rows)
    store.load(rows, map={"price": advised_map(store, rows)["price"].replace("COLUMN", "price")})
    assert_allclose(store.table("panel_daily")["ret"][1:9], DAYS["ret"][1:9])


def test_several_currencies(store):
    rows = DAYS.assign(curcd=np.where(DAYS["stock_id"] > 6, "SEK", "EUR"))
    store.refuses("several currencies in 'curcd': 'EUR', 'SEK'", rows)
    store.refuses("several currencies", rows.rename(columns={"curcd": "Currency Code"}))
    store.load(rows, where="curcd = 'EUR'")
    store.load(rows, map=advised_map(store, rows))
    assert len(store.table("panel_daily")) == len(DAYS)


def test_a_code_for_missing_in_a_characteristic(store):
    store.load(MONTHS, frequency="monthly")
    rows = MONTHS.assign(value=MONTHS["price"].mask(MONTHS.index < 5, -999))
    store.refuses("5 values are -999", rows, axis="bm")
    store.load(rows, axis="bm", map=advised_map(store, rows, axis="bm"))
    assert store.table("characteristics")["value"].count() == len(MONTHS) - 5
    # Among its neighbours, it is a value like any other.
    store.load(MONTHS.assign(value=-995 - MONTHS["stock_id"]), axis="losses")


def test_a_code_for_missing_in_a_signal():
    rows = MONTHS.assign(bm=MONTHS["price"].mask(MONTHS.index < 5, -99.99))
    with read_signals(rows) as file, pytest.raises(InputError, match=r"'bm', 5 values are -99\.99"):
        file.column("bm")


@BY_COLUMN
@pytest.mark.parametrize("label", ["{}", "S{}"])
def test_an_update_brings_no_dead_stock_back(store, unused, label):
    is_dead = (MONTHS["stock_id"] == 2) & (MONTHS["date"] > "2012-03-31")
    is_last = MONTHS["date"] == "2012-12-31"
    rows = frozen(MONTHS, is_dead | (is_last & (MONTHS["stock_id"] == 3))).drop(columns=unused)
    rows["stock_id"] = rows["stock_id"].map(label.format)
    store.load(rows[~is_last], frequency="monthly")
    assert "Left out 1 row of 1 stock" in str(store.load(rows[is_last], frequency="monthly").lines)
    assert len(store.table("panel_monthly")) == (~is_dead).sum()


def test_an_update_of_two_months_loses_its_unfinished_one(store):
    rows = MONTHS.assign(date=MONTHS["date"].clip(upper=pd.Timestamp("2012-12-07")))
    store.load(rows[rows["date"] > "2012-11"], frequency="monthly")
    assert set(store.table("panel_monthly")["date"]) == {pd.Timestamp("2012-11-30")}
