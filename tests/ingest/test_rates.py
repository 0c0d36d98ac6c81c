"""Series that have the size of returns, and are something else."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

OWN = {"provider": "lab", "units": "percent"}
MONTHS, DAYS = pd.date_range("2015-01", periods=24, freq="MS"), pd.bdate_range("2015", periods=24)


@pytest.mark.parametrize(("dates", "periods"), [(MONTHS, 12), (DAYS, 252)])
@pytest.mark.parametrize(("first", "last"), [(0.1, 2.2), (0.9, 1.2), (4, 6), (25, 45)])
def test_a_rate_for_a_year_is_refused_until_it_is_named_so(store, dates, periods, first, last):
    frame = pd.DataFrame({"date": dates, "RF": np.linspace(first, last, 24), "a": [1, -1] * 12})
    store.refuses(f"--rf-per year, which divides it by {periods}", frame, **OWN)
    assert store.load(frame, rf_per="year", **OWN).warnings == ()
    rows = store.table("factors").pivot(index="date", columns="factor", values="ret")
    assert_allclose(rows, np.c_[frame["a"], frame["RF"] / periods] / 100, rtol=1e-12)


def test_a_rate_may_really_be_that_high_in_a_month(store):
    frame = pd.DataFrame({"date": MONTHS, "rf": 5.0})
    store.refuses("is monthly. Give --rf-per year or --rf-per month", frame, rf_per="day", **OWN)
    store.load(frame, rf_per="month", **OWN)
    assert set(store.table("factors")["ret"]) == {0.05}


@pytest.mark.parametrize("units", ["percent", "fraction"])
@pytest.mark.parametrize(("dates", "size"), [(MONTHS[:8], 0.04), (DAYS, 0.01)])
def test_gross_returns_are_refused_with_advice_that_works(store, units, dates, size):
    net = size * np.sin(np.arange(len(dates)) * 2.0)
    frame = pd.DataFrame({"date": dates, "value": 1 + net})
    store.refuses("gross returns .* 'NAME=COLUMN - 1'", frame, provider="lab", units=units)
    store.load(frame, provider="lab", units="fraction", map={"hml": "value - 1"})
    assert_allclose(store.table("factors")["ret"], net, atol=1e-15)
