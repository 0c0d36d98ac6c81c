"""From simulated files to a verdict, capaxis finds what was planted and nothing else."""

import numpy as np
import pytest
from scipy import stats

import capaxis


def simulated(directory, schedules, **options):
    warehouse = capaxis.open(directory / "warehouse")
    warehouse.load(warehouse.simulate(directory / "files", file_format="parquet", **options))
    warehouse.build(vars={"schedules": schedules, "grid_points": 41})
    return warehouse


def tent(p, height, peak):
    return height * np.maximum(0, 1 - np.abs(p - peak) / 0.25)


def test_a_planted_alpha_is_recovered(synthetic_warehouse):
    """Whole stocks overshoot p, so the truth is the tent at the realized shares."""
    warehouse = capaxis.open(synthetic_warehouse)
    result = warehouse.diagnose(draws=5_000)
    shares = warehouse.sql(
        "select p, realized_share from bridge_daily "
        "where schedule = 'annual_jul' and axis = 'market_cap'"
    )
    truth = tent(shares.realized_share, 600, 0.3).groupby(shares.p).mean().to_numpy()
    capm = result.curves.query("model == 'CAPM'")

    assert result.table.is_rejected.tolist() == [True] * 6
    assert result.table.sup_at.between(0.15, 0.35).all()
    assert ((capm.lower_bp <= truth + 1e-6) & (truth - 1e-6 <= capm.upper_bp)).all()
    assert (capm.upper_bp - capm.alpha_bp).max() < 0.7 * truth.max()


@pytest.fixture(scope="module")
def nothing_planted(tmp_path_factory):
    directory = tmp_path_factory.mktemp("null")
    return simulated(directory, ["annual_jul", "monthly"], stocks=100, years=20, start_year=1980)


@pytest.mark.slow
def test_with_nothing_planted_rejections_come_by_chance(nothing_planted):
    """Each year is a trial of its own. The six models of a year are not independent."""
    trials = [
        nothing_planted.diagnose(models=["CAPM", "FF6"], start=year, end=year, draws=2_000).table
        for year in range(1980, 2000)
    ]
    p_values = np.array([trial.p_ise_small for trial in trials])
    whole = nothing_planted.diagnose(draws=5_000).table

    assert ((p_values < 0.05).sum(axis=0) <= stats.binom.ppf(0.99, len(trials), 0.05)).all()
    assert stats.kstest(p_values, "uniform").pvalue.min() > 0.01
    assert whole.p_ise.min() > 0.01


@pytest.mark.slow
def test_with_nothing_planted_the_market_gate_passes(nothing_planted):
    assert nothing_planted.market().table.passes_gate.all()


@pytest.mark.slow
def test_lead_lag_removes_a_delays_alpha_and_leaves_a_planted_one(tmp_path):
    """With f the market shock, the market earns 0.7 f + 0.3 f(-1) and the bridge at p = 0.7 earns
    0.21 (f - f(-1)). Its same-day beta is false, and so is an alpha of minus that beta times the
    market's mean. This seed has a bull market, in which that alpha stands clear of the noise.
    """
    warehouse = simulated(
        tmp_path, ["annual_jul"], stocks=400, years=8, delay=1, alpha_bp=400, alpha_at=0.25, seed=1
    )
    curve = warehouse.lead_lag(models="CAPM").curves.query("k == 3").set_index("p")
    market = warehouse.sql("from factors where factor = 'mkt_rf' and frequency = 'daily'").ret
    false_beta = 0.21 * (0.7 - 0.3) / (0.7**2 + 0.3**2)
    noise = 100  # basis points: about two standard errors

    assert curve.naive_bp[0.7] == pytest.approx(-false_beta * market.mean() * 252e4, abs=noise)
    assert curve.naive_bp[0.7] < -2 * noise
    assert curve.alpha_bp[0.7] == pytest.approx(0, abs=noise)
    assert curve.alpha_bp[0.25] == pytest.approx(400, abs=noise)
