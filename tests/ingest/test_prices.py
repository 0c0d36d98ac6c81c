"""Returns from adjusted prices, across files, loads and vintages."""

import itertools

import numpy as np
import pandas as pd
import pytest

from ingest.samples import market

ROWS = market("1999-12-13", "2000-01-21")
ROWS["price"] = 50 * (1 + ROWS["ret"]).groupby(ROWS["id"]).cumprod()
PRICES = pd.DataFrame(
    {"stock_id": ROWS["id"], "date": ROWS["date"], "price": ROWS["price"]}
).assign(market_cap=ROWS["price"] * 1000)
DAYS = PRICES["date"].unique()


def between(first, last, frame=PRICES):
    return frame[frame["date"].between(DAYS[first], DAYS[last])]


def assert_returns_of(store, frame, table="panel_daily"):
    """Each return runs from the stock's last earlier price."""
    expected = []
    for _, prices in frame.groupby("stock_id")["price"]:
        last = np.nan
        for price in prices:
            expected.append(price / last - 1 if price > 0 else np.nan)
            last = price if price > 0 else last
    np.testing.assert_allclose(store.table(table)["ret"], expected, rtol=0, atol=1e-14)


def test_a_gap_or_a_missing_price_passes_its_move_to_the_next_price(store):
    frame = PRICES.drop(index=[4, 5, 44]).assign(price=PRICES["price"].mask(PRICES.index == 15))
    frame.loc[70, "price"] = 0
    store.load(between(15, -1, frame), between(0, 14, frame))
    assert_returns_of(store, frame)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_the_order_of_loading_does_not_matter(store, order):
    frame = PRICES.drop(index=[9, 10, 50])
    parts = [between(0, 9, frame), between(10, 19, frame), between(20, -1, frame)]
    for number in order:
        assert store.load(parts[number], allow_gaps=True).warnings == ()
    assert_returns_of(store, frame)


@pytest.mark.parametrize(
    ("stored", "new"),
    [((0, 19), (19, -1)), ((0, 19), (12, -1)), ((10, -1), (0, 10)), ((0, -1), (8, 20))],
)
def test_a_vintage_on_another_base_makes_no_false_return(store, stored, new):
    rescaled = PRICES.assign(
        price=PRICES["price"] * PRICES["stock_id"].map({10001: 0.5, 10002: 0.98}).fillna(1)
    )
    store.load(between(*stored))
    summary = store.load(between(*new, rescaled))
    assert any("prices of 2 stocks are the stored ones on another base" in s for s in summary.lines)
    assert_returns_of(store, PRICES)
    store.load(between(3, 25))  # and back again
    assert_returns_of(store, PRICES)


def test_another_base_with_no_overlap_is_doubted_and_the_advice_works(store):
    split = PRICES.assign(price=PRICES["price"] / np.where(PRICES["stock_id"] == 10002, 2, 1))
    store.load(between(0, 19))
    (warning,) = store.load(between(20, -1, split)).warnings
    assert "10002 on 2000-01-10 (price -5" in warning
    assert store.inputs.warnings == (warning,)
    assert "at least two dates" in store.load(between(19, -1, split)).warnings[0]
    store.load(between(17, -1, split))
    assert_returns_of(store, PRICES)
    assert store.inputs.warnings == ()


@pytest.mark.parametrize("rows", [[14], [14, 20], [14, 15]])
def test_a_corrected_price_changes_the_returns_on_both_sides(store, rows):
    wrong = PRICES.copy()
    wrong.loc[rows, "price"] *= [10, 0.7][: len(rows)]
    store.load(wrong)
    store.load(PRICES.loc[rows])
    assert_returns_of(store, PRICES)


def test_a_dropped_stray_date_leaves_no_trace(store):
    stray = PRICES[:1].assign(date=pd.Timestamp("2000-01-09"), price=1.0)
    store.load(pd.concat([PRICES, stray]))
    store.load(PRICES, mode="replace")
    assert_returns_of(store, PRICES)


def test_no_return_spans_a_hole_in_the_calendar(store):
    store.load(between(0, 4), between(25, -1), allow_gaps=True)
    returns = store.table("panel_daily").set_index("date")["ret"]
    assert set(returns[returns.isna()].index) == {DAYS[0], DAYS[25]}


def test_monthly_prices(store):
    months = dict(zip(DAYS, pd.date_range("1998-01", periods=30, freq="MS"), strict=True))
    frame = PRICES.assign(date=PRICES["date"].map(months))
    store.load(frame[frame["date"] >= "1999"], frequency="monthly", shift={"date": 0})
    store.load(frame[frame["date"] < "1999"], frequency="monthly", shift={"date": 0})
    assert_returns_of(store, frame, "panel_monthly")


def test_prices_and_returns_do_not_mix_in_one_call(store):
    store.refuses("separate calls", between(0, 9), between(10, 19).assign(ret=0.01))


def test_another_base_in_another_file_of_the_call_is_doubted(store):
    split = PRICES.assign(price=PRICES["price"] / np.where(PRICES["stock_id"] == 10002, 2, 1))
    (warning,) = store.load(between(0, 19), between(20, -1, split)).warnings
    assert "10002 on 2000-01-10 (price -5" in warning
    assert store.load(between(0, 19, split), between(20, -1, split)).warnings == ()
    assert_returns_of(store, PRICES)
    assert store.inputs.warnings == ()


def test_prices_beside_returns_under_another_name_warn_and_the_advice_works(store):
    frame = PRICES.assign(DailyReturn=ROWS["ret"])
    (warning,) = store.load(frame).warnings
    assert "'DailyReturn' may hold them" in warning
    assert store.load(frame, map={"ret": "DailyReturn"}).warnings == ()
    assert store.table("panel_daily")["ret"].tolist() == ROWS["ret"].tolist()
