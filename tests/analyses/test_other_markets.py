"""A monthly panel with no factor file, and beside it a region's factors and a user's portfolios."""

import re
import shlex
import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import capaxis
from analyses import by_hand
from analyses.by_hand import DRAWS, MONTHLY_BP, RTOL, only
from capaxis._cli import cli
from capaxis.errors import InputError
from support.french_files import BLOOMBERG, factor_file

MONTHS = pd.date_range("2000-01", periods=240, freq="MS")
AMERICAN = r"NYSE|NASDAQ|CRSP|WRDS|French|Fama|USD|dollar|\$|\bUS\b|FF3|FF5"


def monthly_panel(rng):
    stocks = [f"S{number}" for number in range(60)]
    returns = pd.DataFrame(rng.normal(0, 0.06, (96, 60)), MONTHS[:96], stocks)
    returns += rng.normal(0.005, 0.05, (96, 1))
    caps = (1 + returns).cumprod() * rng.lognormal(22, 1, 60)
    panel = pd.DataFrame({"ret": returns.stack(), "market_cap": caps.stack()})
    panel = panel.rename_axis(["date", "stock_id"]).reset_index()
    return panel.assign(name="公司" + panel.stock_id, date=panel.date + pd.offsets.MonthEnd())


def portfolios(rng, factors, alphas, loadings):
    """Five of equal size, the lowest first."""
    tilt = np.linspace(-1, 1, 5)
    returns = factors[["Mkt-RF"]].to_numpy() + 0.1 + rng.normal(0, 0.5, (len(MONTHS), 5))
    returns += np.outer(factors["HML"], loadings * tilt) + alphas * tilt
    frame = pd.DataFrame(returns / 100, MONTHS, range(1, 6)).stack().rename("ret")
    return frame.rename_axis(["date", "bucket"]).reset_index().assign(market_cap=100.0)


@pytest.fixture(scope="module")
def abroad(tmp_path_factory):
    """Along `cheap`, HML earns more than the portfolios that load on it, so FF3 overshoots."""
    folder, rng = tmp_path_factory.mktemp("abroad"), np.random.default_rng(0)
    factors = pd.DataFrame(rng.normal(0, 3, (240, 3)), MONTHS, ["Mkt-RF", "SMB", "HML"])
    factors = (factors - factors.mean() + [0.5, 0, 2]).round(2).assign(RF=0.1)
    (folder / "Japan_3_Factors.csv").write_text(factor_file(BLOOMBERG, factors))
    warehouse = capaxis.open(folder / "warehouse")
    panel = monthly_panel(rng)
    warehouse.load(panel, frequency="monthly", map={name: name for name in panel})
    warehouse.load(folder / "Japan_3_Factors.csv")
    for axis, alpha, loading in [("cheap", -0.5, 0.6), ("idle", 0, 0)]:
        own = portfolios(rng, factors, alpha, loading)
        warehouse.load(own, portfolios=axis, region="japan", units="fraction")
    warehouse.settings({"currency": "CNY", "risk_free": 0, "grid_points": 21})
    warehouse.build()
    return warehouse


def test_with_no_factor_file_the_panels_own_models_are_tested(abroad):
    result = abroad.diagnose(draws=DRAWS)
    assert list(result.table.model) == ["market", "size", "momentum"]
    record = only(result.table, model="size", frequency="monthly", aggregation="compound")
    bridge = by_hand.bridge(abroad, "monthly", "compound_bridge_return")[record["sample_start"] :]
    factors = by_hand.factors(abroad, "monthly")[["panel.mkt_rf", "panel.smb"]]
    expected = by_hand.functionals(by_hand.alphas(bridge, factors) * MONTHLY_BP)
    assert_allclose(by_hand.functionals_of(record), expected, rtol=RTOL)
    assert "risk-free" not in " ".join(result.warnings)  # a rate of zero was the user's answer


@pytest.mark.slow
def test_the_advice_on_a_missing_rate_works(abroad, tmp_path):
    warehouse = capaxis.open(shutil.copytree(abroad.path, tmp_path / "warehouse"))
    with duckdb.connect(warehouse.path / "capaxis.duckdb") as connection:
        connection.execute(
            "update build_info set risk_free = null, "
            'vars = json_merge_patch(vars, \'{"risk_free": ""}\')'
        )
    warehouse.settings(grid_points=21)
    with pytest.raises(InputError, match="needs a risk-free rate") as refusal:
        warehouse.diagnose(models="market", draws=DRAWS)
    set_rate, *_, build = str(refusal.value).split("`")[1::2]
    for command in (set_rate, build):
        cli([*shlex.split(command)[1:], "--warehouse", str(warehouse.path)], standalone_mode=False)
    assert "risk-free" not in " ".join(warehouse.diagnose(models="market", draws=DRAWS).warnings)
    old, new = (by_hand.factors(each, "monthly") for each in (abroad, warehouse))
    taken = (old["panel.mkt_rf"] - new["panel.mkt_rf"]).dropna()
    assert len(taken) > 60
    assert_allclose(taken, old[f"{set_rate.split('=')[1]}.rf"][taken.index], atol=1e-12)


@pytest.mark.parametrize(
    "name", ["diagnose", "atlas", "robustness", "market", "scan", "deciles", "locate", "rolling"]
)
def test_what_needs_no_days_works_and_says_nothing_american(abroad, name):
    text = getattr(abroad, name)().to_text(details=True)
    assert not re.findall(AMERICAN, text)
    assert "nan" not in text.split()


def test_comparison_and_calibration_work_on_months(abroad):
    assert abroad.compare("market", "size", draws=DRAWS).spanning.factor.tolist() == ["panel.smb"]
    assert len(abroad.calibrate(models="size", draws=DRAWS, resamples=99).averages) == 10


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("lead_lag", {}),
        ("horizon", {}),
        ("diagnose", {"frequency": "daily"}),
        ("diagnose", {"schedule": "daily"}),
    ],
)
def test_what_needs_days_says_why_not(abroad, name, options):
    with pytest.raises(InputError, match="needs daily returns, but the loaded stock data are mon"):
        getattr(abroad, name)(**options)


def test_stocks_are_named_and_priced_in_the_currency(abroad):
    result = abroad.locate(models="size")
    assert result.contributors.label.str.startswith("公司").all()
    assert "millions of CNY" in " ".join(result.to_text(details=True).split())


def test_the_atlas_finds_the_overshoot_and_nothing_else(abroad):
    result = abroad.atlas(region="japan", draws=4000)
    table = result.table.set_index(["axis", "model"])
    assert table.is_rejected.to_dict() == {
        ("cheap", "CAPM"): True,
        ("cheap", "FF3"): True,
        ("idle", "CAPM"): False,
        ("idle", "FF3"): False,
    }
    assert table.index[table.is_overshoot].tolist() == [("cheap", "FF3")]
    assert re.match(r"Along cheap, FF3 \(-\d+\) overshoots", result.findings[1])
    assert (table.p_family >= table.p_ise_flip).all()
    alone = abroad.diagnose(region="japan", axis="idle", draws=4000).table
    fields = ["sa_bp", "ise_bp2", "p_ise", "p_ise_flip", "grs_f", "p_grs"]
    assert_allclose(table.loc["idle", fields], alone[fields], rtol=RTOL)


def test_grs_on_portfolios_uses_their_regions_rate(abroad):
    rows = abroad.sql("from sorted_portfolios where axis = 'cheap'")
    factors = by_hand.factors(abroad, "monthly")
    excess = rows.pivot(index="date", columns="bucket", values="ret") - 0.001
    statistic, _ = by_hand.grs(excess, factors.loc[excess.index, ["japan_ff3.mkt_rf"]])
    table = abroad.diagnose(models="CAPM", region="japan", axis="cheap", draws=DRAWS).table
    assert table.grs_f.item() == pytest.approx(statistic, rel=RTOL)


@pytest.mark.parametrize("name", ["robustness", "market", "scan", "deciles", "locate", "rolling"])
def test_every_analysis_takes_an_axis_of_portfolios(abroad, name):
    result = getattr(abroad, name)(bridge="public-deciles", region="japan", axis="Cheap")
    assert set(result.table["axis"]) == {"cheap"}
    assert "your 5 portfolios sorted on cheap in Japan" in " ".join(repr(result).split())


def test_missing_portfolios_name_the_command_that_gets_them(abroad):
    with pytest.raises(InputError, match="fetch portfolios --axis value --region europe"):
        abroad.diagnose(bridge="public-deciles", region="europe", axis="value")
