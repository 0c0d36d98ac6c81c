"""A stock's months and the signals made from them, against pandas."""

import shutil

import duckdb
from numpy.testing import assert_allclose

from capaxis._store.folder import Folder
from support.literal_signals import assert_signals_follow_from_months
from support.warehouses import read


def test_months_compound_the_days_with_their_delistings(synthetic_warehouse):
    folder = Folder(synthetic_warehouse)
    days = read(folder, "stock_days")
    assert days.is_delisting.any()
    by_month = [days.stock_id, days.date.dt.to_period("M")]
    expected = (1 + days[["ret", "retx"]]).groupby(by_month).prod() - 1
    months = read(folder, "stock_months").sort_values(["stock_id", "month"])
    assert_allclose(months[["ret", "retx"]], expected, rtol=0, atol=1e-13)
    at_ends = months.merge(
        days, "left", left_on=["stock_id", "month_end"], right_on=["stock_id", "date"]
    )
    assert_allclose(at_ends.market_cap_x, at_ends.market_cap_y, rtol=0)
    assert months.is_member.sum() == len(read(folder, "universe", "is_member"))


def test_seven_years_give_every_signal(synthetic_warehouse):
    assert assert_signals_follow_from_months(Folder(synthetic_warehouse)).notna().any().all()


def test_a_month_without_rows_is_missing_and_not_skipped(awkward):
    assert assert_signals_follow_from_months(awkward).momentum.notna().any()


def test_a_first_month_that_the_data_enter_late_gives_no_return(synthetic_warehouse, tmp_path):
    known = "select count(short_reversal) from stock_signals where date < '2000-02-01'"
    with duckdb.connect(shutil.copy(synthetic_warehouse / "capaxis.duckdb", tmp_path)) as copy:
        assert copy.sql(known).fetchall()[0][0] > 100
        copy.execute("update intermediate.int_months set formation_date = month_end")
        assert copy.sql(known).fetchall()[0][0] == 0
