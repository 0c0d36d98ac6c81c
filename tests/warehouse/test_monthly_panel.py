"""A monthly panel takes the compound path, and gives what the same stocks' days give."""

import numpy as np
import pandas as pd
import pytest

from capaxis._store.folder import Folder
from support.exports import legacy_tables
from support.literal_days import legacy_to_panel, split_legacy_export, stock_days
from support.literal_signals import assert_signals_follow_from_months
from support.literal_tables import LiteralTables
from support.monthly import as_ciz_export, as_legacy_market, compounded_by_month
from support.tables import KEYS, assert_same_rows
from support.warehouses import build_with, load_tables, read

SCHEDULES = ["annual_jul", "annual_jan", "quarterly", "monthly"]
MONTHLY_TABLES = ["bridge_monthly", "rank_area_monthly", "decile_bridge_monthly", "size_deciles"]


def built_by_month(directory, tables, axes=None, **settings):
    folder = Folder(directory / "warehouse")
    load_tables(folder, tables, frequency="monthly")
    for name, rows in (axes or {}).items():
        load_tables(folder, {name: rows}, axis=name)
    build_with(folder, **settings)
    return folder


def assert_same_compound_rows(folder, loop, table, but_for=()):
    actual, expected = (
        rows[~pd.to_datetime(rows.month).isin(pd.to_datetime(list(but_for)))]
        for rows in (read(folder, table), getattr(loop, table))
    )
    if table != "size_deciles":
        expected = expected[[*KEYS[table], *expected.filter(like="compound_")]]
    assert_same_rows(actual, expected, KEYS[table])


@pytest.fixture(scope="module")
def daily_panel(market):
    """Without volumes, or stocks that skip days: a monthly row cannot say which days it lacks."""
    panel = legacy_to_panel(*market).assign(volume=np.nan)
    day = panel.date.map({date: number for number, date in enumerate(market.calendar)})
    skips_days = day.groupby(panel.stock_id).transform(lambda days: np.ptp(days) >= len(days))
    return panel[~skips_days.astype(bool)]


@pytest.fixture(scope="module")
def axes(score):
    """Dated in mid-month, so that it is known on a month's first day and its first trading day."""
    dated = score.assign(date=[date.replace(day=15) for date in score.date])
    return {"score": dated.drop_duplicates(["stock_id", "date"])}


@pytest.fixture(scope="module")
def mapped(tmp_path_factory, daily_panel, axes):
    tables = {"panel": compounded_by_month(stock_days(daily_panel))}
    directory = tmp_path_factory.mktemp("mapped")
    return built_by_month(directory, tables, axes, grid_points=21, years_per_batch=1)


@pytest.fixture(scope="module")
def daily_loop(daily_panel, axes):
    return LiteralTables(daily_panel, axes, schedules=SCHEDULES, grid_points=21)


def test_signals_are_made_from_months_too(mapped):
    signals = assert_signals_follow_from_months(mapped)
    assert signals.momentum.notna().any()
    assert signals.turnover.isna().all()  # there is no volume


@pytest.mark.parametrize("table", MONTHLY_TABLES)
def test_days_compounded_by_month_give_the_same_compound_tables(table, mapped, daily_loop):
    assert_same_compound_rows(mapped, daily_loop, table, but_for=["2002-02"])  # it is unfinished


def test_nothing_daily_is_claimed(mapped):
    for table in ["stock_days", "cap_shares", "bridge_daily", "rank_area_daily"]:
        assert read(mapped, table).empty, table
    assert read(mapped, "decile_bridge_daily").empty
    months = read(mapped, "rank_area_monthly")
    assert months[["rank_area_return", "market_return", "n_days"]].isna().all(axis=None)
    assert months.is_complete.all()
    assert set(read(mapped, "factors").frequency) == {"monthly"}


def test_every_month_is_checked_by_the_data_tests(mapped):
    checked, months = read(mapped, "audit.bridge_identities"), read(mapped, "rank_area_monthly")
    assert len(checked) == len(months)
    assert (checked.n_points == 21).all()


def test_weights_add_up_to_the_market_return(mapped):
    weights = read(mapped, "intermediate.int_compound_weights")
    key = KEYS["rank_area_monthly"]
    weights["compound_market_return"] = weights.weight * weights.ret
    expected = weights.groupby(key).compound_market_return.sum().reset_index()
    assert_same_rows(read(mapped, "rank_area_monthly"), expected, key)


@pytest.fixture(scope="module", params=["legacy", "ciz"])
def crsp(request, tmp_path_factory, market):
    """CRSP's monthly files with volumes, and a loop that takes each month as one trading day."""
    monthly = as_legacy_market(market)
    tables = legacy_tables(monthly) if request.param == "legacy" else as_ciz_export(monthly)
    directory = tmp_path_factory.mktemp(request.param)
    folder = built_by_month(directory, tables, grid_points=11, panel_factors=True)

    rows = legacy_to_panel(monthly.daily, monthly.delistings[:0])
    rows["date"] = [date.replace(day=1) for date in rows.date]
    rows["volume"] *= 100
    for event in monthly.delistings.itertuples():
        last = (rows.stock_id == event.permno) & (rows.date == event.dlstdt.replace(day=1))
        for column, delisting in [("ret", event.dlret), ("retx", event.dlretx)]:
            rows.loc[last, column] = (1 + rows[column].fillna(0)) * (
                1 + np.nan_to_num(delisting)
            ) - 1
        rows.loc[last, ["is_delisting", "market_cap", "volume"]] = [True, np.nan, np.nan]
    return folder, LiteralTables(rows, schedules=SCHEDULES, grid_points=11, adv_days=3)


@pytest.mark.parametrize("table", MONTHLY_TABLES)
def test_crsps_monthly_files_equal_the_loop(table, crsp):
    assert_same_compound_rows(*crsp, table)


def test_the_liquidity_screen_uses_three_months(crsp):
    folder, loop = crsp
    month_ends = pd.to_datetime(loop.universe.month_end) + pd.offsets.MonthEnd()
    expected = loop.universe.assign(month_end=month_ends)
    assert "illiquid" in set(expected.reason)
    assert_same_rows(read(folder, "universe"), expected, KEYS["universe"])


def test_a_monthly_panels_factors_equal_the_loop(crsp):
    folder, loop = crsp
    expected = loop.panel_factors.query("frequency == 'daily'").drop(columns="frequency")
    assert_same_rows(read(folder, "factors"), expected, ["factor", "date"])


@pytest.mark.slow
def test_the_invented_market_gives_the_same_bridges_by_month(reference_data, tmp_path):
    """A stock with no row on a month's first trading day is left out of that month by a daily
    panel. A monthly row cannot show that, so the few months with such a stock may differ.
    """
    export = pd.read_csv(reference_data / "invented" / "crsp_legacy.csv.gz", low_memory=False)
    panel = legacy_to_panel(*split_legacy_export(export)).assign(volume=np.nan)
    folder = built_by_month(tmp_path, {"panel": compounded_by_month(stock_days(panel))})
    loop = LiteralTables(panel, schedules=SCHEDULES)
    months = pd.to_datetime(panel.date).dt.to_period("M").dt.start_time.rename("month")
    first_rows = panel.groupby(["stock_id", months]).date.min().reset_index()
    starts_late = first_rows.date > first_rows.groupby("month").date.transform("min")
    skipped = set(first_rows.month[starts_late & first_rows.stock_id.duplicated()])
    assert len(skipped) == 5
    for table in MONTHLY_TABLES:
        assert_same_compound_rows(folder, loop, table, but_for=skipped)
