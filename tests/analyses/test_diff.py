import shutil

import pandas as pd
import pytest

import capaxis
from analyses import by_hand
from analyses.by_hand import DRAWS, only
from capaxis.errors import InputError

RESTATED_DAY = pd.Timestamp("2006-10-31")


@pytest.fixture(scope="module")
def refreshed(synthetic_warehouse, tmp_path_factory):
    """A new vintage of 2006, with two more days, a new stock, and one giant shrunk once."""
    directory = tmp_path_factory.mktemp("refreshed")
    warehouse = capaxis.open(shutil.copytree(synthetic_warehouse, directory / "warehouse"))
    (giant,) = warehouse.sql(
        f"select arg_max(stock_id, market_cap) as id from universe "
        f"where month_end = '{RESTATED_DAY}'"
    ).id
    days = pd.read_parquet(synthetic_warehouse.parent / "files" / "crsp_legacy_2006.parquet")
    days = days.rename(columns=str.lower).assign(date=lambda rows: pd.to_datetime(rows.date))
    days.loc[(days.permno == giant) & (days.date == RESTATED_DAY), "shrout"] = 1
    last = days[(days.date == days.date.max()) & days.dlstcd.isna()]
    last = pd.concat([last, last[:1].assign(permno=99_999)])
    later = [last.assign(date=pd.Timestamp(day)) for day in ("2007-01-03", "2007-01-04")]
    pd.concat([days, *later]).to_parquet(directory / "vintage.parquet", index=False)

    warehouse.load(directory / "vintage.parquet")
    warehouse.build()
    return warehouse, giant


def test_diff_names_the_dates_stocks_and_members_that_changed(refreshed):
    warehouse, giant = refreshed
    result = warehouse.diff(models="CAPM", draws=DRAWS)
    assert only(result.changes, subject="dates", change="added")["count"] == 2
    assert only(
        result.changes, subject="dates", change="restated", first_date=RESTATED_DAY, count=1
    )
    assert dict(zip(result.stocks.stock_id, result.stocks.change, strict=True)) == {
        giant: "restated",
        99_999: "added",
    }
    assert only(result.membership, stock_id=giant, month_end=RESTATED_DAY, change="removed")
    assert "vintage.parquet" in repr(result)


def test_diff_sets_diagnose_before_beside_diagnose_after(warehouse, refreshed):
    options = {"models": "FF3", "schedule": "monthly", "draws": DRAWS}
    before, after = (each.diagnose(**options).table for each in (warehouse, refreshed[0]))
    record = only(refreshed[0].diff(**options).table, dates="all")
    assert (record["sa_bp_before"], record["sa_bp_after"]) == (before.sa_bp[0], after.sa_bp[0])
    assert record["sa_bp_before"] != record["sa_bp_after"]


def test_restated_and_added_factors_move_the_shared_and_the_whole_sample(edited, tmp_path):
    edited(
        "delete from factors where year(date) = 2006;"
        "update factors set ret = ret + 0.01 where provider = 'ff3' and date = '2003-03-03'"
    )
    (tmp_path / "capaxis.duckdb").rename(tmp_path / "previous.duckdb")
    warehouse = edited("select 1")
    result = warehouse.diff(models="CAPM", draws=DRAWS)
    shared, whole = (only(result.table, dates=scope) for scope in ("shared", "all"))
    days_of_2006 = len(by_hand.totals(warehouse)["2006":])
    assert shared["n_obs_after"] == whole["n_obs_before"] == whole["n_obs_after"] - days_of_2006
    assert only(result.changes, subject="ff3 daily dates", change="restated")["count"] == 1
    assert result.stocks.empty


def test_diff_without_factors_still_compares_the_data(edited, tmp_path):
    warehouse = edited("delete from factors")
    shutil.copy(tmp_path / "capaxis.duckdb", tmp_path / "previous.duckdb")
    result = warehouse.diff()
    assert result.table.empty
    assert "No model is compared" in " ".join(result.warnings)


def test_diff_after_the_first_build_says_so(warehouse):
    with pytest.raises(InputError, match="no previous build"):
        warehouse.diff()
