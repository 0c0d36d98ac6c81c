"""market, calibrate, lead-lag, scan and deciles."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from analyses import by_hand
from analyses.by_hand import DAILY_BP, DRAWS, FF3, FF5, MONTHLY_BP, RTOL, only
from capaxis.errors import InputError


def test_market_regressions_use_each_providers_own_rate(warehouse):
    table = warehouse.market(models=["FF5", "q5"]).table
    q5 = ["q5.mkt_rf", "q5.me", "q5.ia", "q5.roe", "q5.eg"]
    for market, schedule, model, names, frequency, scale, lags in (
        ("cMKT", "monthly", "q5", q5, "daily", DAILY_BP, 21),
        ("annual_jul", "annual_jul", "FF5", FF5, "monthly", MONTHLY_BP, 6),
    ):
        factors = by_hand.factors(warehouse, frequency)
        total = by_hand.totals(warehouse, frequency, schedule)
        total = total.get("compound_market_return", total.market_return)
        fit = by_hand.regress(
            (total - factors[f"{model.lower()}.rf"]) * scale, factors[names], lags
        )
        record = only(table, market=market, model=model, frequency=frequency)
        expected = [fit.params["const"], fit.pvalues["const"], fit.rsquared]
        assert_allclose([record[f] for f in ("alpha_bp", "p", "r2")], expected, rtol=RTOL)
        daily_r2 = only(table, market=market, model=model, frequency="daily")["r2"]
        assert record["passes_gate"] == (record["p_small"] >= 0.05 and daily_r2 >= 0.999)


@pytest.mark.parametrize(("noise", "passes"), [(0.030, True), (0.033, False)])
def test_the_gate_needs_a_daily_r_squared_of_three_nines(edited, noise, passes):
    # The market becomes French's, plus noise whose deviation is this share of the market's own.
    warehouse = edited(
        f"""
        update rank_area_daily set market_return = total + {noise} * deviation * (2 * (n % 2) - 1)
        from (
            select date as day, sum(ret) as total, row_number() over (order by date) as n,
                stddev(sum(ret)) over () as deviation
            from factors
            where provider = 'ff3' and frequency = 'daily' and factor in ('mkt_rf', 'rf')
            group by date
        )
        where date = day
        """
    )
    table = warehouse.market(models="CAPM", schedule="monthly", frequency="daily").table
    assert table.r2[0] == pytest.approx(1 - noise**2, abs=5e-5)
    assert table.passes_gate[0] == passes


def test_the_gate_gives_no_pass_without_daily_returns(edited):
    warehouse = edited(
        "delete from factors where frequency = 'daily' and provider = 'q5';"
        "update factors set ret = ret + 0.01 where provider = 'ff5' and factor = 'rf'"
    )
    result = warehouse.market(models=["FF5", "q5"], schedule="monthly")
    assert result.findings[0].startswith(
        "The market gate, a check that a model prices the whole market, fails for FF5; it has no "
        "verdict for q5."
    )


def test_cmkt_is_compared_with_the_providers_total_return(warehouse):
    factors = by_hand.factors(warehouse)
    own = by_hand.totals(warehouse, schedule="monthly").market_return
    theirs = (factors["ff3.mkt_rf"] + factors["ff3.rf"])[own.index]
    error = (own - theirs) * 1e4
    result = warehouse.market()
    record = only(result.comparison, provider="ff3")
    assert_allclose(
        [record[f] for f in ("correlation", "rmse_bp", "mae_bp")],
        [own.corr(theirs), np.sqrt((error**2).mean()), error.abs().mean()],
        rtol=RTOL,
    )
    assert result.audits.max_recombination_residual.item() < 1e-8


def test_calibration_has_a_record_for_each_cell_and_averages_them(warehouse):
    result = warehouse.calibrate(models=["CAPM", "FF3"], resamples=499, draws=2_000)
    assert len(result.table) == 2 * 3 * 2 * 5
    cells = result.table.query("critical_values == 'block_bootstrap'").groupby("strength")
    averages = result.averages.query("critical_values == 'block_bootstrap'").rejection_rate
    assert_allclose(averages, cells.rejection_rate.mean())
    assert averages.iloc[0] == pytest.approx(0.05, abs=0.035)
    assert averages.is_monotonic_increasing
    alone = warehouse.calibrate(models="FF3", resamples=499, draws=2_000).table
    pd.testing.assert_frame_equal(result.table[30:].reset_index(drop=True), alone)
    with pytest.raises(InputError, match="needs a year of data"):
        warehouse.calibrate(start="2006-05")


def test_lead_lag_equals_one_statsmodels_regression_at_a_time(warehouse):
    result = warehouse.lead_lag(models="FF3", schedule="daily", start=2005)
    bridge = by_hand.bridge(warehouse, schedule="daily")["2005":]
    area = by_hand.totals(warehouse, schedule="daily").rank_area_return["2005":]
    factors = by_hand.factors(warehouse).loc[area.index, FF3]
    for k in (1, 5):
        shifted = pd.concat({h: factors.shift(h) for h in range(-k, k + 1)}, axis=1).dropna()
        shifted.columns = [f"{name} {h}" for h, name in shifted.columns]
        fit = by_hand.regress(area, shifted, lags=21)
        naive = by_hand.regress(area, factors[k:-k])
        record = only(result.table, k=k, n_obs=len(area) - 2 * k)
        assert_allclose(
            [record["rank_alpha_bp"], record["rank_t"], record["naive_bp"]],
            [
                fit.params["const"] * DAILY_BP,
                fit.tvalues["const"],
                naive.params["const"] * DAILY_BP,
            ],
            rtol=RTOL,
        )
        at_p = by_hand.regress(bridge[0.25], shifted).params
        assert only(result.curves, k=k, p=0.25)["alpha_bp"] == pytest.approx(
            at_p["const"] * DAILY_BP
        )
        betas = result.betas.query(f"k == {k} and factor == 'ff3.smb'")
        assert only(betas, p=0.25)["beta"] == pytest.approx(at_p.filter(like="smb").sum())
        assert betas.beta.iloc[-1] == pytest.approx(fit.params.filter(like="smb").sum())


def test_lead_lag_withholds_what_a_short_sample_cannot_give(warehouse):
    result = warehouse.lead_lag(models="CAPM", start="2006-10")
    table = result.table.set_index("k")
    assert table.rank_t.notna().equals(10 * (2 + 2 * table.index.to_series()) <= table.n_obs)
    assert table.rank_t.notna().any()
    assert list(table.index[table.rank_alpha_bp.isna()]) == [21]
    assert "t-statistic is withheld" in " ".join(result.warnings)


def test_the_scan_equals_one_statsmodels_regression_at_a_time(warehouse):
    result = warehouse.scan()
    bridge = by_hand.bridge(warehouse, "monthly", "compound_bridge_return", "monthly")
    factors = by_hand.factors(warehouse, "monthly").loc[bridge.index]
    pair = factors[["ff3.mkt_rf", "q5.eg"]]
    sharpe = np.sqrt(12 * pair.mean() @ np.linalg.inv(pair.cov()) @ pair.mean())
    market = factors["ff3.mkt_rf"]
    record = only(result.table, provider="q5", factor="eg")
    curve = by_hand.alphas(bridge, pair) * MONTHLY_BP
    assert_allclose(by_hand.functionals_of(record), by_hand.functionals(curve), rtol=RTOL)
    assert record["delta_sr"] == pytest.approx(
        sharpe - np.sqrt(12) * abs(market.mean()) / market.std()
    )
    size = by_hand.regress(factors["q5.eg"], factors[FF3[:2]]).params["ff3.smb"]
    assert record["size_beta"] == pytest.approx(size)
    assert only(result.assembled, model="q5", part="q5.eg")["iae_bp"] == record["iae_bp"]
    french = result.table.query("provider in ('ff3', 'ff5', 'mom')")
    assert sorted(french.factor) == ["cma", "hml", "mom", "rmw", "smb", "smb"]
    assert not result.table.filter(regex="^p_").size


def test_the_scans_correlations_equal_pandas(warehouse):
    result = warehouse.scan()
    table, record = result.table, only(result.correlations, norm="SUP")
    sized, rest = table.dropna(subset="size_beta"), table.drop(table.iae_bp.idxmax())
    on_size = sm.OLS(sized.sup_bp, sm.add_constant(sized.size_beta.abs())).fit()
    expected = {
        "pearson": table.sup_bp.corr(table.delta_sr),
        "spearman": table.sup_bp.corr(table.delta_sr, "spearman"),
        "size_r2": on_size.rsquared,
        "size_residual_spearman": on_size.resid.corr(sized.delta_sr, "spearman"),
        "pearson_without_extreme": rest.sup_bp.corr(rest.delta_sr),
        "n_high_sr_low_error": len(
            table.query("delta_sr > delta_sr.median() and sup_bp < sup_bp.median()")
        ),
    }
    assert {field: record[field] for field in expected} == pytest.approx(expected)


def test_bad_candidates_are_listed_and_stop_nothing(edited):
    warehouse = edited(
        """
        insert into factors (provider, frequency, date, factor, ret, is_theme)
        select 'lab', frequency, date, name, ret * slope + sin(month(date)) * noise, name = 'theme'
        from factors, (
            values ('twin', 2, 0), ('flat', 0, 0), ('gappy', 1, 1), ('good', 1, 1), ('theme', 1, 0)
        ) as made (name, slope, noise)
        where provider = 'ff3' and factor = 'mkt_rf' and frequency = 'monthly'
            and not (name = 'gappy' and date = '2003-04-01')
        """
    )
    result = warehouse.scan(providers="lab")
    assert list(result.table.factor) == ["good"]
    assert dict(zip(result.left_out.factor, result.left_out.reason, strict=True)) == {
        "flat": "constant",
        "gappy": "lacks 1 month, 2003-04",
        "twin": "collinear with the market",
    }
    assert "lab.good" in repr(result)
    assert "theme" in list(warehouse.scan(providers="lab", themes=True).left_out.factor)
    assert "lab" not in list(warehouse.scan().table.provider)


def test_deciles_summarize_their_table_and_keep_both_bridges(warehouse):
    result = warehouse.deciles(models="FF3", start=2002, draws=DRAWS)
    top = warehouse.sql(
        "from size_deciles where schedule = 'annual_jul' and decile = 10 and year(month) >= 2002"
    )
    record = only(result.table, decile=10, n_months=60)
    assert_allclose(
        [record[f] for f in ("median_cap_share", "max_cap_share", "effective_n_stocks")],
        [top.cap_share.median(), top.cap_share.max(), top.effective_n_stocks.mean()],
    )
    assert result.table.mean_cap_share.sum() == pytest.approx(1)
    full = warehouse.diagnose(models="FF3", start=2002, draws=DRAWS).curves
    assert_allclose(result.curves.query("bridge == 'stocks'").alpha_bp, full.alpha_bp)


def test_deciles_need_no_factors(edited):
    result = edited("delete from factors").deciles()
    assert len(result.table) == 10
    assert "No curve is drawn" in " ".join(result.warnings)
