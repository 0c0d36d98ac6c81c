"""Jensen, Kelly and Pedersen's stock file."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

SCREENS = ["primary_sec", "common", "obs_main", "exch_main"]


@pytest.fixture
def stocks():
    months = pd.date_range("2020-01", periods=12, freq="ME")
    rows = pd.MultiIndex.from_product(
        [[10001, 10002, 10003, 10004, 10005, 310000001], months], names=["id", "eom"]
    ).to_frame(index=False)
    rows["ret"] = np.random.default_rng(0).normal(0, 0.06, len(rows)).round(4)
    rows["me"] = (1 + rows["ret"]).groupby(rows["id"]).cumprod() * 250
    for number, screen in enumerate(SCREENS):
        rows[screen] = rows["id"].ne(10001 + number).astype(float)
    rows.loc[rows["id"] == 10004, "exch_main"] = np.nan
    abroad = rows["id"] > 99999
    return rows.assign(
        date=rows["eom"] - pd.Timedelta(days=1),
        permno=rows["id"].mask(abroad),
        excntry=np.where(abroad, "SWE", "USA"),
        curcd=np.where(abroad, "SEK", "USD"),
        prc=20.0,
        ret_exc=rows["ret"] - 0.001,
        ret_exc_lead1m=rows.groupby("id")["ret"].shift(-1) - 0.001,
        be_me=0.5,
    )


@pytest.mark.parametrize("save", [pd.DataFrame.to_parquet, pd.DataFrame.to_csv])
def test_it_is_a_monthly_panel_with_its_screens_and_units(store, stocks, save):
    assert store.load(save(stocks, index=False)).warnings == ()
    rows = store.table("panel_monthly")
    assert (
        rows[["stock_id", "date"]].to_numpy().tolist() == stocks[["id", "eom"]].to_numpy().tolist()
    )
    assert_allclose(rows[["ret", "market_cap"]], stocks[["ret", "me"]] * [1, 1e6], rtol=1e-14)
    assert set(rows.query("is_eligible")["stock_id"]) == {10005, 310000001}


def test_the_user_may_choose_other_screens(store, stocks):
    store.load(stocks, map={"is_eligible": "common = 1"}, where="excntry = 'USA'")
    rows = store.table("panel_monthly")
    assert set(rows.query("is_eligible")["stock_id"]) == {10001, 10003, 10004, 10005}


def test_an_excess_return_is_not_taken_for_the_total_one(store, stocks):
    store.refuses("no column ret, the month's total return", stocks.drop(columns="ret"))
