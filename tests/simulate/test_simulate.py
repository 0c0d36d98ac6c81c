"""The simulator's files: what they hold, and that they describe one consistent market."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from capaxis._ingest import LoadOptions, load
from capaxis._simulate import MarketOptions, simulate
from capaxis._simulate.market import Market
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis.errors import BuildError, InputError
from support.literal_days import legacy_to_panel, split_legacy_export
from support.tables import assert_same_rows

OPTIONS = MarketOptions(stocks=150, years=2, start_year=1981, file_format="parquet")


def stock_rows(paths):
    read = {".parquet": pd.read_parquet, ".csv": pd.read_csv, ".gz": pd.read_csv}
    return pd.concat([read[p.suffix](p) for p in paths if "crsp" in p.name], ignore_index=True)


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("market"), OPTIONS)


@pytest.fixture(scope="module")
def export(paths):
    return stock_rows(paths)


@pytest.fixture(scope="module")
def panel(export):
    return legacy_to_panel(*split_legacy_export(export)).sort_values(["stock_id", "date"])


def test_the_market_has_what_real_data_have(export):
    first_days = export.groupby("PERMNO").date.min()
    has_volume = export[export.EXCHCD == 3].dropna(subset="VOL")

    assert set(export.EXCHCD) == {1, 2, 3}
    assert {10, 11} < set(export.SHRCD)
    assert (first_days > export.date.min()).sum() > 5
    assert set(export.DLSTCD.dropna()) == {233, 552}
    assert (export.RET > export.RETX + 0.002).any()
    assert export.PRC.isna().any()
    assert (export.PRC[export.EXCHCD == 1] < 0).any()
    assert str(has_volume.date.min()) == "1982-11-01"


def test_returns_run_from_the_last_price_across_gaps(panel):
    priced = panel.dropna(subset="price")
    by_stock = priced.groupby("stock_id").price
    is_outside_split_season = [day.month != 6 for day in priced.date]
    error = (by_stock.pct_change() - priced.retx)[is_outside_split_season]
    assert error.abs().max() < 1e-4  # prices have four decimals


def test_the_market_factor_is_the_common_stocks_value_weighted_return(paths, panel):
    """Apart from listings of the same month, and June's changes in share counts."""
    by_stock = panel.groupby("stock_id")
    month = pd.to_datetime(panel.date).dt.to_period("M")
    is_new = (month == month.groupby(panel.stock_id).transform("min")) & (month > month.min())
    weight = by_stock.market_cap.ffill().groupby(panel.stock_id).shift()
    weight = weight * by_stock.is_eligible.transform("first") * ~is_new
    ours = (weight * panel.ret).groupby(panel.date).sum() / weight.groupby(panel.date).sum()
    factors = pd.read_csv(paths[0].parent / "q5_factors_daily.csv")
    error = ours.to_numpy() - (factors.R_MKT + factors.R_F) / 100
    assert error[factors.DATE // 100 % 100 != 6].abs().max() < 2e-6


def test_ciz_is_the_same_market(panel, tmp_path):
    ciz = stock_rows(simulate(tmp_path, replace(OPTIONS, layout="ciz", file_format="csv")))
    as_panel = pd.DataFrame(
        {
            "stock_id": ciz.PERMNO,
            "date": ciz.DlyCalDt,
            "ret": ciz.DlyRet,
            "retx": ciz.DlyRetx,
            "market_cap": 1000 * ciz.DlyCap,
            "volume": ciz.DlyVol,
            "is_delisting": ciz.DlyDelFlg == "Y",
            "is_eligible": (ciz.USIncFlg + ciz.IssuerType + ciz.SecuritySubType) == "YCORPCOM",
        }
    )
    assert_same_rows(panel, as_panel, ["stock_id", "date"])


def test_the_seed_fixes_the_market_and_more_years_extend_it(export, tmp_path):
    longer = stock_rows(simulate(tmp_path / "longer", replace(OPTIONS, years=3)))
    other = stock_rows(simulate(tmp_path / "other", replace(OPTIONS, years=1, seed=1)))
    pd.testing.assert_frame_equal(longer[: len(export)], export)
    assert not other.RET[:100].equals(export.RET[:100])


@pytest.mark.parametrize(
    ("layout", "file_format"), [("legacy", "csv.gz"), ("legacy", "parquet"), ("ciz", "csv")]
)
def test_the_folder_loads_as_it_is_and_says_it_is_synthetic(layout, file_format, tmp_path):
    options = replace(OPTIONS, layout=layout, file_format=file_format)
    paths = simulate(tmp_path / "it's [a] market", options)
    summary = load(folder := Folder(tmp_path / "warehouse"), [paths[0].parent], LoadOptions())
    sources = read_manifest(folder).current.sources

    assert not summary.warnings
    assert {source.name for source in sources if source.is_synthetic} == {p.name for p in paths}


def test_six_decades_leave_the_market_concentrated_and_whole():
    market = Market(MarketOptions(stocks=400, years=59))
    for year in range(1966, 2025):
        december = market.trade_year(year)[-1]
        shares = np.sort(np.nan_to_num(december.price[-1] * december.stocks.shares))[::-1]
        shares /= shares.sum()
        assert shares[0] < 0.15
        assert 0.55 < shares[:40].sum() < 0.8
        assert 0.3 < np.nanmin(december.price) < np.nanmax(december.price) < 1000


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("stocks", 10),
        ("stocks", 99.5),
        ("years", 0),
        ("years", 500),
        ("start_year", 80),
        ("alpha_bp", float("nan")),
        ("alpha_at", 40),
        ("delay", -0.1),
        ("layout", "siz"),
        ("file_format", "xlsx"),
        ("seed", -1),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(InputError, match=f"{option} = {value!r}. (Give|Choose)"):
        MarketOptions(**{option: value})


def test_a_users_files_are_left_alone(tmp_path):
    own = tmp_path / "F-F_Momentum_Factor.csv"
    own.write_text("mine")
    with pytest.raises(InputError, match="already holds files"):
        simulate(tmp_path, OPTIONS)
    with pytest.raises(InputError, match=r"Cannot use .* as a folder"):
        simulate(own, OPTIONS)
    assert own.read_text() == "mine"


def test_a_failure_leaves_no_half_of_a_market(tmp_path, monkeypatch):
    def disk_is_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("capaxis._simulate.factor_files.write_factor_files", disk_is_full)
    with pytest.raises(BuildError, match="No space left"):
        simulate(tmp_path, replace(OPTIONS, years=1))
    assert not list(tmp_path.iterdir())
