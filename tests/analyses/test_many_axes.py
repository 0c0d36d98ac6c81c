"""Implied weights, the zoo, the pooled comparison and split samples, against work by hand."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from scipy import optimize
from statsmodels.stats.multitest import multipletests

from analyses import by_hand
from analyses.by_hand import DRAWS, FF3, MONTHLY_BP, RTOL, only
from capaxis._cli import cli
from capaxis._render.result import charts_of
from capaxis.errors import InputError


def implied_bridge(warehouse, frequency, fitted_on, start=None):
    """By a general optimizer, on the rows ``fitted_on``."""
    rows = warehouse.sql(
        f"from uncapped_portfolios where axis = 'bm' and frequency = '{frequency}'"
    )
    returns = rows.pivot(index="date", columns=["position", "second_bucket"], values="ret")
    factors = by_hand.factors(warehouse, frequency)[[*FF3, "ff3.rf"]].dropna()
    returns, factors = returns.sort_index(axis=1).loc[start:].align(factors, "inner", axis=0)
    fitted, market = returns[fitted_on], (factors["ff3.mkt_rf"] + factors["ff3.rf"])[fitted_on]
    best = optimize.minimize(
        lambda weights: 1e4 * np.var(fitted @ weights - market) / np.var(market),
        np.full(10, 0.1),
        bounds=[(0, 1)] * 10,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-12,
    )
    excess = returns.sub(returns @ best.x, axis=0) * best.x
    return excess.cumsum(axis=1).iloc[:, 1::2], best.x.cumsum()[1::2], factors[FF3]


def test_implied_weights_are_fitted_on_the_calls_sample(uncapped):
    bridge, shares, factors = implied_bridge(uncapped, "monthly", slice(None), "2002")
    result = uncapped.diagnose(
        axis="bm", models="FF3", frequency="monthly", start=2002, draws=DRAWS
    )
    assert_allclose(result.curves.p[1:], shares, atol=1e-4)
    expected = by_hand.alphas(bridge, factors) * MONTHLY_BP
    assert_allclose(result.curves.alpha_bp[1:], expected, atol=0.05)
    assert_allclose(np.cumsum(result.provenance["implied_weights"]["bm"]), shares, atol=1e-4)
    assert 0.9 < result.table.tracking_r2.item() <= 1
    assert "weights are implied" in " ".join(result.to_text().split())


def test_out_of_sample_the_weights_and_betas_are_the_earlier_ones(uncapped):
    bridge, shares, factors = implied_bridge(uncapped, "daily", slice(None, "2002-12-31"))
    regressors = factors.assign(constant=1.0)[:"2002"]
    betas = np.linalg.lstsq(regressors, bridge[:"2002"])[0][:-1]
    expected = (bridge["2003":].to_numpy() - factors["2003":].to_numpy() @ betas).mean(axis=0)
    result = uncapped.diagnose(axis="bm", models="FF3", split=2003, draws=DRAWS)
    assert_allclose(result.curves.p[1:], shares, atol=1e-4)
    assert_allclose(result.curves.alpha_bp[1:], expected * by_hand.DAILY_BP, atol=0.05)
    record = result.table.iloc[0]
    assert (record.test, record.p_verdict) == ("sign-flip", record.p_ise_flip)
    assert np.isnan(record.p_grs)
    assert "out of sample" in result.findings[0]


def test_every_analysis_with_a_split_gives_diagnoses_errors(uncapped):
    options = {"axis": "bm", "frequency": "daily", "split": "2003-07", "draws": DRAWS}
    areas = uncapped.diagnose(models=["CAPM", "FF3"], **options).table.sa_bp
    comparison = uncapped.compare("CAPM", "FF3", **options)
    record = comparison.table.iloc[0]
    assert_allclose([record.sa_bp_a, record.sa_bp_b], areas, rtol=RTOL)
    assert_allclose(comparison.decomposition.sa_bp.sum(), areas[1] - areas[0], rtol=RTOL)
    factors = by_hand.factors(uncapped)[FF3].loc[record.sample_start : record.sample_end].dropna()
    earlier = factors[:"2003-06"]
    held = factors["2003-07":] @ np.linalg.solve(earlier.cov(), earlier.mean())
    assert_allclose(record.sharpe_b, 252**0.5 * held.mean() / held.std(), rtol=RTOL)
    for analysis in (uncapped.atlas, uncapped.zoo):
        result = analysis(models=["CAPM", "FF3"], **options)
        assert_allclose(result.table.sa_bp, areas, rtol=RTOL)
        assert_allclose(result.models.sharpe, [record.sharpe_a, record.sharpe_b], rtol=RTOL)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"split": 2003, "frequency": "monthly"}, "each side needs 60"),
        ({"split": 1990}, "leaves 0 observations before it"),
        ({"split": 2003, "test": "paper"}, "Drop --test"),
        ({"start": "2006-06", "frequency": "monthly"}, "To imply their weights"),
    ],
)
def test_what_cannot_be_fitted_is_refused(uncapped, options, message):
    with pytest.raises(InputError, match=message):
        uncapped.diagnose(axis="bm", models="CAPM", **options)


@pytest.mark.parametrize("name", ["locate", "deciles", "market", "rolling", "lead_lag"])
def test_other_analyses_take_an_axis_without_caps(uncapped, name):
    text = getattr(uncapped, name)(axis="bm", models="CAPM").to_text(details=True)
    assert "implied" in text
    assert "nan" not in text.split()


def test_the_zoo_keeps_each_axiss_dates_and_adjusts_within_a_model(uncapped):
    result = uncapped.zoo(models=["CAPM", "q5"], draws=2_000)
    for axis, rows in result.table.groupby("axis"):
        alone = uncapped.diagnose(axis=axis, models=["CAPM", "q5"], frequency="monthly", draws=20)
        fields = ["n_obs", "sa_bp", "ise_bp2", "p_grs"]
        assert_allclose(rows[fields], alone.table[fields], rtol=RTOL)
    for model, rows in result.table.dropna(subset="p_ise_flip").groupby("model"):
        assert_allclose(rows.p_fdr, multipletests(rows.p_ise_flip, method="fdr_bh")[1])
        assert only(result.models, model=model)["n_rejected"] == (rows.p_fdr <= 0.05).sum()
    assert only(result.table, axis="brief", model="q5")["is_rejected"] is None
    assert only(result.table, axis="late", model="q5")["n_obs"] == 6 * 12 - 1
    warnings = " ".join(result.warnings)
    assert "leaves out 1 month in which some portfolio has no return" in warnings
    assert "authors of q5 made 3" in warnings


def test_the_zoo_names_an_axis_that_it_cannot_test(uncapped):
    result = uncapped.zoo(models="CAPM", end=2005, draws=DRAWS)
    assert "brief" not in set(result.table.axis)
    assert "No test could be made along brief" in " ".join(result.warnings)


def test_the_zoos_command_gives_the_worst_axis_of_the_users_model(uncapped):
    result = uncapped.zoo(models=["FF3", "my model=CAPM+q5.eg"], start="2001-03", draws=DRAWS)
    command = shlex.split(re.search("`capaxis (.*)`", result.findings[-1])[1])
    printed = CliRunner().invoke(
        cli, [*command, "--warehouse", str(uncapped.path), "--format", "json"]
    )
    record = pd.read_json(io.StringIO(printed.stdout)).iloc[0]
    expected = only(result.table, axis=record.axis, model="my model")
    assert_allclose(record.sa_bp, expected["sa_bp"], rtol=1e-6)


def test_the_pooled_comparison_is_the_mean_of_each_axiss_own(uncapped):
    axes, options = ["bm", "late", "turnover"], {"frequency": "monthly", "draws": DRAWS}
    overall, *each = uncapped.compare("CAPM", "FF3", axis=axes, **options).table.to_dict("records")
    fields = ["delta_ise_bp2", "delta_ise_lower_bp2", "delta_ise_upper_bp2"]
    for axis, record in zip(axes, each, strict=True):
        alone = uncapped.compare("CAPM", "FF3", axis=axis, **options).table
        assert_allclose([record[field] for field in fields], alone[fields].iloc[0], rtol=RTOL)
    assert overall["axis"] == "all"
    assert_allclose(overall[fields[0]], np.mean([record[fields[0]] for record in each]))
    models = uncapped.zoo(models="FF3", against="capm", axis=axes, **options).models
    assert list(models.model) == ["FF3", "CAPM"]
    assert_allclose(models[fields].iloc[0], [overall[field] for field in fields], rtol=RTOL)
    assert len(uncapped.compare("CAPM", "FF3", axis="all", **options).table) == 1 + 5


def test_a_model_is_not_better_than_its_own_copy(uncapped):
    copy = "copy=ff3.hml+ff3.smb+ff3.mkt_rf"
    assert uncapped.zoo(models=copy, against="FF3", draws=DRAWS).models.better.isna().all()


def test_the_atlas_has_one_scale_and_pales_what_is_not_rejected(uncapped):
    result = uncapped.atlas(axis=["size", "turnover"], models=["CAPM", "FF3"], draws=2_000)
    (chart,) = charts_of(result)
    is_faint = [line.is_faint for panel in chart.panels for line in panel.lines]
    assert is_faint == [not verdict for verdict in result.table.is_rejected]
    assert len(set(is_faint)) == 2
    assert len({axes.get_ylim() for axes in result.plot().axes}) == 1
