"""`capaxis.diagnose`, which needs no warehouse."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import capaxis
from analyses import by_hand
from analyses.by_hand import DRAWS, MONTHLY_BP, RTOL
from capaxis.errors import InputError
from stats.simulated import ARCH, GRID, simulate


def frames(months=120, alpha_bp=0):
    market, dates = simulate(0, months), pd.date_range("1990-01-01", periods=months, freq="MS")
    bridge = pd.DataFrame(market.bridge + alpha_bp * ARCH / MONTHLY_BP, dates, GRID)
    return bridge, pd.DataFrame(market.factors, dates, list("abcde"))


def diagnose(bridge, factors, **options):
    return capaxis.diagnose(bridge, factors, **{"draws": DRAWS} | options)


def test_the_record_and_the_curve_equal_statsmodels():
    bridge, factors = frames()
    rank_area = bridge[0.5] / 2
    result = diagnose(bridge, factors, rank_area=rank_area, frequency="monthly")
    record, curve = result.table.iloc[0], by_hand.alphas(bridge, factors) * MONTHLY_BP
    fit = by_hand.regress(rank_area * MONTHLY_BP, factors, lags=6)
    assert_allclose(by_hand.functionals_of(record), by_hand.functionals(curve), rtol=RTOL)
    assert_allclose(
        record[["rank_alpha_bp", "rank_t", "p_sa", "rank_r2", "quantization_bp"]].astype(float),
        [
            *(x["const"] for x in (fit.params, fit.tvalues, fit.pvalues)),
            fit.rsquared,
            record.sa_bp - fit.params["const"],
        ],
        rtol=RTOL,
    )
    assert_allclose(result.curves.alpha_bp, curve, atol=1e-9)
    assert result.curves.se_bp[100] == pytest.approx(2 * fit.bse["const"])
    assert record.sup_at == curve.abs().idxmax()
    assert result.warnings == ()


def test_a_planted_curve_is_recovered_and_rejected():
    result = diagnose(*frames(696, alpha_bp=100))
    curves = result.curves
    assert result.table.is_rejected[0]
    assert (np.abs(curves.alpha_bp - 100 * ARCH) <= 3 * curves.se_bp).all()
    assert ((curves.lower_bp <= 100 * ARCH) & (curves.upper_bp >= 100 * ARCH)).all()
    assert "the test rejects the model" in result.findings[0]


@pytest.mark.parametrize(("months", "field"), [(239, "p_ise_small"), (240, "p_ise")])
def test_the_verdict_changes_its_basis_at_240_months(months, field):
    record = diagnose(*frames(months)).table.iloc[0]
    assert record.p_verdict == record[field]


@pytest.mark.parametrize(
    ("last_day", "field"), [("2009-11-30", "p_ise_small"), ("2009-12-01", "p_ise")]
)
def test_a_daily_sample_is_long_by_its_months_and_not_by_its_days(last_day, field):
    dates = pd.bdate_range("1990-01-01", last_day)
    market = simulate(0, len(dates))
    bridge = pd.DataFrame(market.bridge[:, ::50], dates, GRID[::50])
    record = diagnose(bridge, pd.DataFrame(market.factors / 5, dates), draws=2_000).table.iloc[0]
    assert record.p_ise != record.p_ise_small
    assert record.p_verdict == record[field]


def test_under_60_observations_there_are_p_values_but_no_verdict():
    result = diagnose(*frames(59, alpha_bp=2_000))
    assert result.table.is_rejected[0] is None
    assert result.table.p_ise_small[0] < 0.05
    assert "no verdict" in result.findings[0]


def test_order_and_the_way_of_dating_a_month_change_nothing():
    bridge, factors = frames()
    expected = diagnose(bridge, factors).table
    shuffled = bridge.sample(frac=1, random_state=0).iloc[:, ::-1].rename(columns=str)
    for dates in (
        factors.index + pd.offsets.MonthEnd(),
        factors.index.to_period("M"),
        factors.index.strftime("%Y-%m"),
        factors.index.date,
        factors.index.tz_localize("Asia/Tokyo"),
        factors.index.strftime("%Y%m%d").astype(int),
    ):
        pd.testing.assert_frame_equal(diagnose(shuffled, factors.set_axis(dates)).table, expected)


def test_missing_values_cost_their_dates_and_say_so():
    bridge, factors = frames()
    bridge.iloc[3, 7] = factors.iloc[50, 1] = np.nan
    result = diagnose(bridge, factors)
    assert result.table.n_obs[0] == 118
    assert "1 of 120 dates, the first on 1990-04-01" in " ".join(result.warnings)
    assert "leaves out 1 month of the bridge" in " ".join(result.warnings)


def test_a_bridge_of_zeros_has_no_verdict():
    bridge, factors = frames()
    record = diagnose(0 * bridge, factors).table.iloc[0]
    assert record.ise_bp2 == 0
    assert record.is_rejected is None


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda b, f: (b, f * 100), "factors looks like percent"),
        (lambda b, f: (b * 100, f), "bridge looks like percent"),
        (lambda b, f: (b, f.assign(g=f.a - f.c)), "a, c and g are collinear"),
        (lambda b, f: (b, f.assign(g=0.01)), "g is constant"),
        (lambda b, f: (b, f.assign(RF=0.001)), "risk-free rate"),
        (lambda b, f: (b, f.assign(g="text")), "must hold only returns"),
        (lambda b, f: (b, f.replace(f.a.iloc[0], np.inf)), "infinity"),
        (lambda b, f: (b, f.replace(f.a.iloc[0], -99.99)), "code such as"),
        (lambda b, f: (b, f.shift(500, freq="MS")), "no date in common"),
        (lambda b, f: (b, f.resample("B").ffill()), "look daily"),
        (lambda b, f: (b[::3], f[::3]), "neither daily nor monthly"),
        (lambda b, f: (b, pd.concat([f, f[:1]])), "two monthly rows for 1990-01-01"),
        (lambda b, f: (b.reset_index(drop=True), f), "does not hold dates"),
        (lambda b, f: (b.to_numpy(), f), "not a pandas object"),
        (lambda b, f: (b.add_prefix("p"), f), "not a grid point"),
        (lambda b, f: (b.set_axis(range(201), axis=1), f), "run from 0 to 200"),
        (lambda b, f: (b + 1e-4, f), "is 0.0001 at p = 0 on 1990-01-01"),
        (lambda b, f: (b.add(np.outer(f.a, GRID)), f), "at p = 1 .* zero at both ends"),
        (lambda b, f: (b[:7], f), "needs at least 8 observations"),
    ],
)
def test_bad_frames_are_refused_with_the_cause(spoil, message):
    with pytest.raises(InputError, match=message):
        diagnose(*spoil(*frames()))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"draws": 10**9}, "20 to 1,000,000"),
        ({"draws": 100.5}, "whole number"),
        ({"seed": -1}, "--seed"),
        ({"hac_lags": 120}, "only 120 observations"),
        ({"frequency": "weekly"}, "Choose daily or monthly"),
        ({"frequency": "daily"}, "look monthly"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        diagnose(*frames(), **options)


@pytest.mark.parametrize(
    "index",
    [
        lambda dates: dates.to_period("M"),
        lambda dates: dates.year * 100 + dates.month,
        lambda dates: (dates.year * 100 + dates.month).astype(float),
        lambda dates: dates.strftime("%Y%m"),
        lambda dates: (dates + pd.offsets.MonthEnd()).strftime("%Y%m%d").astype(int),
    ],
)
def test_months_may_be_periods_or_numbers(index):
    bridge, factors = frames()
    expected = diagnose(bridge, factors).table
    respelled = bridge.set_axis(index(bridge.index)), factors.set_axis(index(factors.index))
    pd.testing.assert_frame_equal(diagnose(*respelled).table, expected)
    pd.testing.assert_frame_equal(diagnose(bridge, respelled[1]).table, expected)


@pytest.mark.parametrize(
    ("test", "field"),
    [("paper", "p_ise"), ("small-sample", "p_ise_small"), ("sign-flip", "p_ise_flip")],
)
def test_the_verdict_rests_on_the_test_that_is_named(test, field):
    result = diagnose(*frames(), test=test, draws=2000)
    record = result.table.iloc[0]
    assert record[["p_ise", "p_ise_small", "p_ise_flip"]].nunique() == 3
    assert (record.p_verdict, record.test) == (record[field], test)
    assert ("rejects true models too often" in " ".join(result.warnings)) == (test == "paper")
