import shutil
from types import SimpleNamespace

import duckdb
import pandas as pd
import pytest

import capaxis
from analyses import by_hand
from analyses.by_hand import DRAWS, only
from capaxis._analyses.diff.raw_rows import raw_rows
from capaxis._store.built_files import keep_files
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import read_manifest
from capaxis.errors import InputError
from support.warehouses import load_tables

RESTATED_DAY = pd.Timestamp("2006-10-31")


@pytest.fixture(scope="module")
def refreshed(synthetic_warehouse, tmp_path_factory):
    """A new vintage of 2006, with two more days, a new stock, one that ends, and a shrunk giant."""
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
    ended = last.permno[last.permno != giant].iloc[0]
    last = pd.concat([last[last.permno != ended], last[:1].assign(permno=99_999)])
    later = [last.assign(date=pd.Timestamp(day)) for day in ("2007-01-03", "2007-01-04")]
    pd.concat([days, *later]).to_parquet(directory / "vintage.parquet", index=False)

    warehouse.snapshot(directory / "last quarter")
    warehouse.load(directory / "vintage.parquet")
    warehouse.build()
    return warehouse, giant, ended


def test_diff_names_the_dates_stocks_and_members_that_changed(refreshed):
    warehouse, giant, _ = refreshed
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
    record = only(refreshed[0].diff(**options).table, dates="all", axis="market_cap")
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
    shared, whole = (
        only(result.table, dates=scope, axis="market_cap", bridge="stocks")
        for scope in ("shared", "all")
    )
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


def members(warehouse, month_end):
    rows = warehouse.sql(f"from universe where is_member and month_end = '{month_end}'")
    return set(rows.stock_id)


def test_the_news_of_the_new_dates(refreshed, warehouse):
    after, _, ended = refreshed
    result = after.diff(models="CAPM", axis="market_cap", draws=DRAWS)
    stocks = result.news.groupby("event").stock_id.agg(set)
    was, now = members(after, "2006-12-29"), members(after, "2007-01-04")
    assert ended in stocks["ended"] and stocks["ended"].isdisjoint(now)
    assert (stocks.get("entered", set()), stocks.get("left", set())) == (now - was, was - now)

    keys = "select finding, date, stock_id from audit.findings"
    old, new = (set(each.sql(keys).astype(str).itertuples(False)) for each in (warehouse, after))
    assert len(result.new_findings) == len(new - old) > 0


def test_a_snapshot_is_as_good_a_baseline_as_the_previous_build(refreshed):
    warehouse, *_ = refreshed
    options = {"models": "CAPM", "draws": DRAWS}
    previous = warehouse.diff(**options)
    snapshot = warehouse.diff(against=warehouse.path.parent / "last quarter", **options)
    for frame in ("stocks", "news"):
        pd.testing.assert_frame_equal(getattr(snapshot, frame), getattr(previous, frame))
    assert list(snapshot.table.sa_bp_before) == list(previous.table.sa_bp_before)
    assert set(snapshot.table.axis) == {"market_cap", "turnover"}
    assert "memberships are not compared" in " ".join(snapshot.warnings)
    with pytest.raises(InputError, match=r"no build in .*elsewhere"):
        warehouse.diff(against="elsewhere")


def test_the_previous_build_keeps_no_stock_days(refreshed):
    folder = Folder(refreshed[0].path)
    with duckdb.connect(folder.previous_database, read_only=True) as previous:
        tables = set(previous.sql("select table_name from duckdb_tables()").df().table_name)
    assert "bridge_daily" in tables and not {"int_stock_days", "int_held_cells"} & tables


def test_a_changed_axis_is_counted_and_its_result_compared(synthetic_warehouse, tmp_path):
    warehouse = capaxis.open(shutil.copytree(synthetic_warehouse, tmp_path / "warehouse"))
    values = pd.read_parquet(synthetic_warehouse.parent / "turnover.parquet")
    is_late = (pd.to_datetime(values.date).dt.year == 2006) & (values.value > 0)
    values.loc[is_late, "value"] *= -1
    warehouse.load(values, axis="turnover", mode="replace")
    warehouse.build()
    result = warehouse.diff(models="CAPM", draws=DRAWS)

    assert only(result.changes, subject="turnover values")["count"] == is_late.sum()
    assert "moved most for CAPM along turnover" in result.findings[0]
    assert result.findings[1].startswith("Compared: CAPM along size and turnover, on daily returns")
    assert result.stocks.empty


def test_changed_portfolios_are_counted_and_compared(edited, tmp_path):
    edited("update sorted_portfolios set ret = ret + 0.01 where date = '2003-03-03' and bucket < 4")
    (tmp_path / "capaxis.duckdb").rename(tmp_path / "previous.duckdb")
    result = edited("select 1").diff(models="CAPM", draws=DRAWS)
    assert only(result.changes, subject="market_cap portfolios, daily returns")["count"] == 3
    assert set(result.table.bridge) == {"stocks", "public-deciles"}


def test_a_monthly_panels_restated_rows_are_found_after_any_number_of_loads(tmp_path):
    folder = Folder(tmp_path / "warehouse")
    months = pd.date_range("2001", "2003", freq="ME")
    rows = [(stock, day, 0.01 * stock - 0.004 * day.month) for stock in (1, 2, 3) for day in months]
    panel = pd.DataFrame(rows, columns=["stock_id", "date", "ret"]).assign(market_cap=100.0)

    def as_if_built():
        checksums = read_manifest(folder).current.checksums
        with writing(folder, "build"):
            keep_files(folder, checksums, None)
        return SimpleNamespace(folder=folder, info=SimpleNamespace(input_checksums=checksums))

    def restated(before, after):
        with raw_rows(before, after, are_ids_shared=True) as raw:
            return raw.restated_stocks(months[-1]).dropna(subset="stock_id"), raw.lost

    load_tables(folder, {"panel": panel}, frequency="monthly")
    before = as_if_built()
    for number in range(5):  # more than `undo` remembers
        panel.loc[30, "ret"] = number / 50
        load_tables(folder, {"panel": panel}, frequency="monthly")
    after = as_if_built()
    found, lost = restated(before, after)
    assert (list(found.stock_id), list(found.first_date), lost) == ([2], [months[6]], [])

    shutil.rmtree(folder.internal)
    assert restated(before, after)[1] == ["2001"]
