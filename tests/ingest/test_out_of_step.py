"""Dates that are a period out of step are refused, and the advised --shift puts them right."""

import re

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from capaxis.errors import InputError
from ingest.samples import legacy, market, true_market

DATES = {
    "daily": pd.bdate_range("2011-11-01", periods=70),
    "monthly": pd.date_range("2011-01-31", periods=40, freq="ME"),
}
MONTHS = true_market(DATES["monthly"])
LAB = {"provider": "lab", "units": "fraction"}


def advice(store, *contents, **options):
    """The refusal, and each --shift that it offers."""
    with pytest.raises(InputError) as refusal:
        store.load(*contents, **options)
    message = str(refusal.value)
    return message, [{c: int(n)} for c, n in re.findall(r"--shift (\w+)=(-?\d)", message)]


def assert_stores(store, table, truth, columns, lost):
    stored = store.table(table).merge(truth, on=["stock_id", "date"], suffixes=("", "_true"))
    assert len(stored) == len(truth) - lost * truth["stock_id"].nunique()
    for column in columns:
        assert_allclose(stored[column], stored[f"{column}_true"], rtol=1e-12, atol=1e-15)


def market_factor(rows, name="mkt_rf"):
    opening = rows["market_cap"] / (1 + rows["ret"])
    growth = rows.groupby("date")["market_cap"].sum() / opening.groupby(rows["date"]).sum()
    return (growth - 1.0001).rename(name).to_frame()


@pytest.mark.parametrize("frequency", DATES)
@pytest.mark.parametrize(("column", "lag", "choice"), [("ret", -1, 0), ("market_cap", 1, 1)])
def test_a_lead_or_a_lag_in_a_panel(store, frequency, column, lag, choice):
    truth = true_market(DATES[frequency]).drop(columns="price")
    wrong = truth.assign(**{column: truth.groupby("stock_id")[column].shift(lag)})
    message, shifts = advice(store, wrong, frequency=frequency)
    assert f"ret is one {'day' if frequency == 'daily' else 'month'} early" in message
    by_year = [rows for _, rows in wrong.groupby(wrong["date"].dt.year)]
    assert store.load(*by_year, frequency=frequency, shift=shifts[choice]).warnings == ()
    assert_stores(store, f"panel_{frequency}", truth, ["ret", "market_cap"], lost=1)


def test_next_months_return_after_a_stocks_last_row_is_kept(store):
    wrong = MONTHS.assign(ret=MONTHS.groupby("stock_id")["ret"].shift(-1))
    wrong = wrong.query("stock_id > 1 or date <= '2012-05-31'")
    store.load(wrong, frequency="monthly", shift={"ret": 1})
    last = store.table("panel_monthly").query("stock_id == 1").iloc[-1]
    assert last["date"] == pd.Timestamp("2012-06-30")
    assert last["ret"] == pytest.approx(MONTHS["ret"][17])


def test_a_shift_the_wrong_way_is_refused_too(store):
    wrong = MONTHS.assign(ret=MONTHS.groupby("stock_id")["ret"].shift(-1))
    message, shifts = advice(store, wrong, frequency="monthly", shift={"ret": -1})
    assert "two months early" in message and shifts[0] == {"ret": 1}


@pytest.mark.parametrize("is_wide", [False, True])
@pytest.mark.parametrize(("months_on", "choice"), [(1, 0), (0, 1)], ids=["Datastream", "Yahoo"])
def test_monthly_prices_dated_on_the_first(store, is_wide, months_on, choice):
    firsts = (MONTHS["date"].dt.to_period("M") + months_on).dt.to_timestamp()
    rows = MONTHS.drop(columns="ret").assign(date=firsts)
    contents, options = [rows], {"frequency": "monthly"}
    if is_wide:
        sheets = rows.pivot(index="date", columns="stock_id")
        wide = {name: store.write(sheets[name].reset_index()) for name in ("price", "market_cap")}
        contents, options = [], options | {"wide": wide}
    _, shifts = advice(store, *contents, **options)
    store.load(*contents, **options, shift=shifts[choice])
    assert_stores(store, "panel_monthly", MONTHS.query("date > '2011-01-31'"), ["ret"], lost=0)


def test_returns_dated_on_the_first_and_prices_dated_by_month_need_no_answer(store):
    months = MONTHS["date"].dt.to_period("M")
    store.load(MONTHS.assign(date=months.dt.to_timestamp()), frequency="monthly")
    store.start_afresh()
    store.load(MONTHS.drop(columns="ret").assign(date=months), frequency="monthly")
    assert_stores(store, "panel_monthly", MONTHS, ["price"], lost=0)


@pytest.mark.parametrize("frequency", DATES)
def test_a_late_factor_beside_the_stocks(store, frequency):
    rows = true_market(DATES[frequency])
    store.load(rows, frequency=frequency)
    truth = market_factor(rows, "MKT")
    late = truth.shift(1).dropna().reset_index()
    message, shifts = advice(store, late, **LAB)
    assert " late: 'mkt' correlates" in message and "stocks' market" in message
    store.load(late, **LAB, shift=shifts[0])
    assert_allclose(store.table("factors")["ret"].iloc[-30:], truth["MKT"].iloc[-31:-1])


def test_a_late_monthly_factor_beside_daily_stocks(store):
    rows = true_market(pd.bdate_range("2011-01-01", "2013-12-31"), stocks=5)
    store.load(rows)
    months = (1 + market_factor(rows)).resample("ME").prod() - 1
    store.refuses("one month late", months.shift(1).dropna().reset_index(), **LAB)
    store.load(months.reset_index(), **LAB)


def test_an_early_factor_beside_another_providers(store):
    truth = market_factor(MONTHS, "value")
    store.load(truth.reset_index(), provider="first", units="fraction")
    early = truth.shift(-1).dropna().reset_index()
    message, shifts = advice(store, early, **LAB)
    assert "one month early" in message and "'first.value'" in message
    assert shifts == [{"date": 1}, {"date": 0}]
    store.load(early, **LAB, shift=shifts[1])


def test_closing_caps_of_portfolios(store):
    closing = MONTHS.drop(columns="price").rename(columns={"stock_id": "bucket"})
    message, shifts = advice(store, closing, portfolios="quality")
    opening = closing["market_cap"] / (1 + closing["ret"])
    store.load(closing, portfolios="quality", shift=shifts[0])
    stored = store.table("portfolios").sort_values(["bucket", "date"])
    assert_allclose(stored["market_cap"], opening[closing["date"] > "2011-01-31"])
    store.start_afresh()
    store.load(closing, portfolios="quality", map={"market_cap": message.split("=")[-1][:-2]})
    assert_allclose(
        store.table("portfolios").sort_values(["bucket", "date"])["market_cap"], opening
    )


def test_a_characteristic_dated_on_the_first_is_said_to_name_months(store):
    store.load(MONTHS, frequency="monthly")
    values = MONTHS.assign(date=MONTHS["date"] + pd.Timedelta(days=1), value=MONTHS["price"])
    assert "names a month" in str(store.load(values, axis="tidy").lines)


@pytest.mark.parametrize(
    ("content", "shift", "message"),
    [
        (MONTHS, {"retx": 1}, "no column 'retx' in .* Choose from: date, ret, market_cap, price"),
        (MONTHS, {"ret": "1.5"}, "Give a whole number"),
        (legacy(market()), {"date": 1}, "is for stock panels, factors and portfolios"),
    ],
)
def test_a_shift_that_cannot_apply(store, content, shift, message):
    store.refuses(message, content, shift=shift)
