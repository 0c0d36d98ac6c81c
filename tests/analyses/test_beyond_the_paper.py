"""compare, locate, horizon and rolling."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analyses import by_hand
from analyses.by_hand import DAILY_BP, DRAWS, FF3, FF5, MONTHLY_BP, RTOL, only
from capaxis.errors import InputError

EXACT = 1e-10  # in basis points a year


def curve_of(warehouse, model, **options):
    return warehouse.diagnose(models=model, draws=DRAWS, **options).curves.alpha_bp.to_numpy()


@pytest.mark.parametrize(
    ("a", "b", "kinds"),
    [
        ("CAPM", "Carhart", ["add"] * 3),
        ("FF6", "FF5", ["drop"]),
        ("FF3", "FF5", ["substitute"] * 3 + ["add"] * 2),
        ("FF3", "q5", ["drop"] * 2 + ["substitute"] + ["add"] * 4),
        ("a=ff3.smb", "b=q5.eg", ["drop", "add"]),
    ],
)
def test_the_terms_add_up_to_the_difference_of_the_curves(warehouse, a, b, kinds):
    result = warehouse.compare(a, b, frequency="monthly", draws=DRAWS)
    first, second = (curve_of(warehouse, model, frequency="monthly") for model in (a, b))
    assert list(result.decomposition.kind) == kinds
    assert_allclose(result.terms.groupby("p").alpha_bp.sum(), second - first, rtol=0, atol=EXACT)
    record = result.table.iloc[0]
    assert record.delta_ise_bp2 == pytest.approx(record.ise_bp2_b - record.ise_bp2_a)
    assert record.delta_ise_lower_bp2 <= record.delta_ise_bp2 <= record.delta_ise_upper_bp2


def test_an_added_factors_term_is_its_loading_times_its_alpha(warehouse):
    terms = warehouse.compare("FF5", "FF6", draws=DRAWS).terms
    bridge = by_hand.bridge(warehouse)[0.4]
    factors = by_hand.factors(warehouse).loc[bridge.index]
    loading = by_hand.regress(bridge, factors[[*FF5, "mom.mom"]]).params["mom.mom"]
    alpha = by_hand.regress(factors["mom.mom"], factors[FF5]).params["const"] * DAILY_BP
    assert only(terms, p=0.4)["alpha_bp"] == pytest.approx(-loading * alpha)


def test_on_a_short_sample_compare_rests_on_no_newey_west_estimate(warehouse):
    few, many = (
        warehouse.compare("CAPM", "FF3", hac_lags=lags, draws=DRAWS).table.iloc[0]
        for lags in (0, 200)
    )
    fields = ["delta_ise_lower_bp2", "delta_ise_upper_bp2", "p_verdict"]
    assert list(few[fields]) == list(many[fields])
    assert few.p_sa != many.p_sa


def test_a_model_spoilt_by_a_mispriced_factor_is_worse_in_either_order(warehouse, tmp_path):
    # The factor follows the bridge, but with a premium that the bridge does not earn.
    file = tmp_path / "spoiler.csv"
    (10 * by_hand.bridge(warehouse)[0.5] - 0.005).rename("spoiler").to_csv(file)
    options = {"factors": file, "units": "fraction", "draws": 2_000}
    for pair in (("CAPM", "mine=CAPM+file.spoiler"), ("mine=CAPM+file.spoiler", "CAPM")):
        assert warehouse.compare(*pair, **options).table.better[0] == "CAPM"
    assert pd.isna(warehouse.compare(*pair, **options, start="2006-11").table.better[0])


@pytest.mark.parametrize("twin", ["ff3", "m=ff3.hml+ff3.smb+CAPM"])
def test_identical_models_are_refused(warehouse, twin):
    with pytest.raises(InputError, match="identical models"):
        warehouse.compare("FF3", twin)


def test_increments_equal_statsmodels_and_find_the_planted_rise_and_fall(warehouse):
    table = warehouse.locate(models="FF3", edges=[0.55, 0.3]).table
    bridge = by_hand.bridge(warehouse) * DAILY_BP
    fit = by_hand.regress(bridge[0.55] - bridge[0.3], by_hand.factors(warehouse)[FF3], lags=21)
    record = only(table, p_from=0.3, p_to=0.55)
    assert_allclose(
        [record["increment_bp"], record["t"]],
        [fit.params["const"], fit.tvalues["const"]],
        rtol=RTOL,
    )
    assert abs(table.increment_bp.sum()) < EXACT
    assert list(np.sign(table.increment_bp[:2])) == [1, -1]
    assert table.is_flagged[:2].all()


@pytest.mark.parametrize(
    ("frequency", "schedule"),
    [("daily", "annual_jul"), ("monthly", "annual_jul"), ("daily", "daily")],
)
def test_contributors_equal_the_holdings(warehouse, frequency, schedule):
    options = {"frequency": frequency, "schedule": schedule, "aggregation": "sum"}
    result = warehouse.locate(models="FF3", **options)
    top = result.contributors.iloc[0]
    held = warehouse.sql(f"from cap_shares where schedule = '{schedule}' and axis = 'market_cap'")
    market = (held.weight * held.ret).groupby(held.date).sum()
    own = held[held.stock_id == top.stock_id].set_index("date")
    assert top.mean_weight == pytest.approx(own.weight.mean())
    series = (own.weight * (own.ret - market)).fillna(0)
    series = series * DAILY_BP if frequency == "daily" else series.resample("MS").sum() * MONTHLY_BP
    fit = by_hand.regress(series, by_hand.factors(warehouse, frequency)[FF3])
    assert top.alpha_bp == pytest.approx(fit.params["const"])


@pytest.mark.parametrize(
    ("schedule", "formed", "eve"),
    [("annual_jul", "2004-07-01", "2004-06-30"), ("daily", "2005-03-15", "2005-03-14")],
)
def test_a_bins_last_stock_is_that_of_the_last_formation(warehouse, schedule, formed, eve):
    result = warehouse.locate(models="FF3", schedule=schedule, end="2005-03-15")
    caps = warehouse.sql(
        f"select market_cap from stock_days where date = '{eve}' and stock_id in (select stock_id "
        f"from cap_shares where schedule = '{schedule}' and date = '{formed}') order by 1 desc"
    ).market_cap
    above = (caps.cumsum() / caps.sum() < 0.7).sum()
    assert only(result.table, p_to=0.7, last_rank=above + 1, last_market_cap=caps[above])
    assert result.table.last_market_cap.is_monotonic_decreasing
    assert f"formation ({formed})" in result.to_text(details=True)


def test_locate_gives_what_it_can_on_public_deciles(warehouse):
    result = warehouse.locate(models="FF3", bridge="public-deciles")
    top = warehouse.sql("from public_size_deciles where decile = 10 order by month desc limit 1")
    assert result.table.last_rank[0] == top.n_stocks[0]
    assert result.contributors.empty
    assert "need stock data" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([0.3333], "not on the grid"),
        ([30], "not on the grid"),
        ([0, 1], "between 0 and 1"),
        ("a", "must be numbers"),
    ],
)
def test_bad_edges_are_refused(warehouse, edges, message):
    with pytest.raises(InputError, match=message):
        warehouse.locate(edges=edges)


@pytest.mark.parametrize("bridge", ["stocks", "deciles"])
def test_the_horizon_steps_join_the_daily_and_monthly_results(warehouse, bridge):
    result = warehouse.horizon(models="FF3", bridge=bridge, draws=DRAWS)
    curves = result.curves.set_index("step")
    ends = {
        "daily": {},
        "monthly_factors": {"frequency": "monthly", "aggregation": "sum"},
        "compound": {"aggregation": "compound"},
    }
    for step, options in ends.items():
        expected = warehouse.diagnose(models="FF3", bridge=bridge, draws=DRAWS, **options)
        assert_allclose(curves.alpha_bp[step], expected.curves.alpha_bp, rtol=0, atol=EXACT)
        assert only(result.table, step=step)["sa_bp"] == pytest.approx(expected.table.sa_bp[0])
    area = result.table.sa_bp
    assert abs(area[0] + result.table.change_sa_bp.sum() - area[3]) < EXACT


def test_the_second_horizon_step_sums_the_daily_factors(warehouse):
    table = warehouse.horizon(models="FF3", draws=DRAWS).table
    area = by_hand.totals(warehouse).rank_area_return
    factors = by_hand.factors(warehouse).loc[area.index, FF3]
    fit = by_hand.regress(area.resample("MS").sum(), factors.resample("MS").sum())
    assert only(table, step="summed_factors")["rank_alpha_bp"] == pytest.approx(
        fit.params["const"] * MONTHLY_BP
    )


@pytest.mark.parametrize("bridge", ["stocks", "deciles"])
def test_windows_and_subperiods_equal_diagnose_on_their_dates(warehouse, bridge):
    options = {"models": "FF3", "bridge": bridge, "draws": DRAWS}
    result = warehouse.rolling(window=24, periods=[":2002", "2003:2004"], **options)
    diagnosis = warehouse.diagnose(start=2003, end=2004, **options)
    expected = diagnosis.table.iloc[0]
    window = only(result.table, kind="window", sample_end=expected.sample_end)
    period = only(result.table, period="2003:2004")
    assert_allclose(by_hand.functionals_of(window), by_hand.functionals_of(expected), rtol=RTOL)
    assert period["p_ise_small"] == expected.p_ise_small
    assert pd.isna(window["p_ise"])
    assert result.table.p_holm.min() == min(2 * result.table.p_verdict.min(), 1)
    assert_allclose(
        result.curves.loc[result.curves.sample_end == expected.sample_end, ["p", "alpha_bp"]],
        diagnosis.curves[["p", "alpha_bp"]],
        atol=EXACT,
    )


def test_a_subperiods_finding_names_the_dates_that_were_tested(warehouse):
    result = warehouse.rolling(models="FF3", periods="1990:2002", start=2001, frequency="monthly")
    assert result.findings[0].startswith("Over 24 months, 2001-01 to 2002-12, there is no verdict")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 500}, "longer than the sample"),
        ({"window": 0}, "whole number"),
        ({"window": 3, "frequency": "monthly"}, "give a longer --window"),
        ({"periods": "1950:1960"}, "outside the sample"),
        ({"periods": "2001-2003"}, "START:END"),
    ],
)
def test_bad_windows_are_refused(warehouse, options, message):
    with pytest.raises(InputError, match=message):
        warehouse.rolling(**options)
