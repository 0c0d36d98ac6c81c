"""GRS, spanning regressions, Sharpe ratios and the scan on a base model, against other routes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from analyses import by_hand
from analyses.by_hand import DRAWS, FF3, FF5, MONTHLY_BP, RTOL, only
from capaxis.errors import InputError

MONTHLY = {"frequency": "monthly", "draws": DRAWS}


def tenths(warehouse, holdings):
    """Each stock is in the tenth of the market in which its weight begins."""
    return warehouse.sql(
        f"""
        select date, floor(10 * (before + 1e-12)) as tenth, sum(weight * ret) / sum(weight) as ret
        from (
            select *, sum(weight) over in_order - weight as before
            from {holdings} where schedule = 'annual_jul' and axis = 'market_cap'
            window in_order as (partition by date order by formation_rank)
        )
        group by all
        """
    ).pivot(index="date", columns="tenth", values="ret")


def test_grs_on_stocks_is_on_their_tenths_of_market_cap(warehouse):
    assets = tenths(warehouse, "(select *, month as date from intermediate.int_compound_weights)")
    factors = by_hand.factors(warehouse, "monthly").loc[assets.index]
    excess = assets.dropna(axis=1).sub(factors["ff3.rf"], axis=0)
    statistic, df_error = by_hand.grs(excess, factors[FF3])
    record = warehouse.diagnose(models="FF3", **MONTHLY).table.iloc[0]
    assert record.grs_f == pytest.approx(statistic, rel=1e-7)
    assert record.p_grs == pytest.approx(stats.f.sf(statistic, excess.shape[1], df_error), rel=1e-6)
    assert 0 < record.p_grs_hac < 1


def test_compare_gives_spanning_regressions_and_sharpe_ratios(warehouse):
    result = warehouse.compare("FF3", "FF5", **MONTHLY)
    record = result.table.iloc[0]
    factors = by_hand.factors(warehouse, "monthly")[record.sample_start : record.sample_end]
    assert list(result.spanning.factor) == record.spanning_factor == ["ff5.rmw", "ff5.cma"]
    for row in result.spanning.itertuples():
        fit = by_hand.regress(factors[row.factor] * MONTHLY_BP, factors[FF3], lags=6)
        assert_allclose([row.alpha_bp, row.t], [fit.params["const"], fit.tvalues["const"]], RTOL)
    for sharpe, names in ((record.sharpe_a, FF3), (record.sharpe_b, FF5)):
        best = factors[names] @ np.linalg.solve(factors[names].cov(), factors[names].mean())
        assert sharpe == pytest.approx(12**0.5 * best.mean() / best.std(), rel=RTOL)
    assert 0 < record.p_sharpe < 1


def test_every_format_of_a_comparison_holds_its_answer(warehouse):
    result = warehouse.compare("FF3", "FF5", **MONTHLY)
    record = result.table.iloc[0]
    latex = result.to_latex().split(r"\midrule")[1].replace("{,}", ",")
    for field in ("delta_ise_bp2", "delta_ise_lower_bp2", "delta_ise_upper_bp2"):
        assert f"${record[field]:,.0f}$" in latex
        assert f"{record[field]:,.0f}" in repr(result)


@pytest.fixture(scope="module")
def own(warehouse):
    """`cure` is the rank-area return, `harm` its opposite with a premium, and `noise` unrelated."""
    area = by_hand.totals(warehouse, "monthly").rank_area_return
    noise = np.random.default_rng(0).normal(0, 0.002, (3, len(area)))
    harm = area - area.mean() + noise[1] - 0.02
    return pd.DataFrame({"cure": area + noise[0] / 9, "harm": harm, "noise": noise[2]}, area.index)


def test_compare_says_when_the_sharpe_ratio_and_the_curve_disagree(warehouse, own):
    def sentence(name):
        options = {"factors": own, "units": "fraction", **MONTHLY}
        return warehouse.compare("CAPM", f"m=CAPM+file.{name}", **options).findings[1]

    assert "m has the higher" in sentence("harm")
    assert "disagree, since CAPM has the flatter curve" in sentence("harm")
    assert "disagree" not in sentence("cure")


def test_a_scan_on_a_base_equals_diagnose_of_each_larger_model(warehouse, own):
    options = {"factors": own, "units": "fraction", "schedule": "annual_jul", **MONTHLY}
    result = warehouse.scan(base="FF3", providers="ff3", **options | {"draws": 4000})
    assert list(result.table.factor) == list(own)  # FF3's own factors are no candidates
    models = ["FF3", *(f"FF3+file.{name}" for name in own)]
    base, *larger = warehouse.diagnose(models=models, **options).table.ise_bp2
    assert_allclose(result.table.delta_ise_bp2, np.subtract(larger, base), rtol=1e-7)
    assert (result.table.p_family >= result.table.p_change).all()
    assert only(result.table, factor="harm", direction="higher", is_changed=True)
    assert only(result.table, factor="cure", direction="lower")
    assert only(result.table, factor="noise", is_changed=False)
    assert "rises with file.harm" in result.findings[0]


def test_a_scan_names_the_users_factor_that_ends_early_and_its_advice_works(warehouse, own):
    options = {"factors": own["2001":"2005"][["noise"]], "units": "fraction"}
    warning = warehouse.scan(**options).warnings[0]
    assert "1 candidate of your own: file.noise" in warning
    *_, start, _, end = warning.rstrip(".").split()
    assert only(warehouse.scan(start=start, end=end, **options).table, provider="file", n_obs=60)


def test_a_scan_takes_any_market(warehouse):
    table = warehouse.scan(market="q5.mkt_rf", providers="mom").table
    expected = warehouse.diagnose(models="q5.mkt_rf+mom.mom", schedule="monthly", **MONTHLY).table
    assert table.ise_bp2.item() == pytest.approx(expected.ise_bp2.item(), rel=RTOL)
    with pytest.raises(InputError, match="not one factor"):
        warehouse.scan(market="FF3")
