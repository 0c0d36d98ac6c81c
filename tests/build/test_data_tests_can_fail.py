"""Break a copy of a good warehouse in every way that a data test looks for."""

import shutil

import duckdb
import pytest

from support.plain_dbt import plain_dbt

KEYED_TABLES = [
    "intermediate.int_calendar",
    "stocks",
    "universe",
    "universe_coverage",
    "rank_area_daily",
    "rank_area_monthly",
    "bridge_monthly",
    "size_deciles",
    "decile_bridge_daily",
    "decile_bridge_monthly",
    "public_size_deciles",
    "public_decile_bridge",
    "sorted_portfolios",
    "sorted_portfolio_bridge",
    "factors",
]
# Each audit is rebuilt from these, so that its SQL is tried as well as the test's.
AUDITS = ["int_stock_months", "int_portfolio_days", "bridge_identities"]
CELLS, DAY = "intermediate.int_reformed_cells", "schedule = 'daily' and date ="
# A test's name, what breaks it, and the place that it must then name.
DAMAGE = {
    "no_thin_dates": (
        "update intermediate.int_calendar set n_rows = 70 where date = '2001-03-05'",
        "2001-03-05: 70 row(s)",
    ),
    "no_calendar_gaps": (
        "update intermediate.int_calendar set previous_date = date - 15 where date = '2001-03-20'",
        "nothing between 2001-03-05 and 2001-03-20",
    ),
    "stocks_are_classified": (
        "update intermediate.int_month_end_listings set is_classified = month_end != '2001-04-30'",
        "2001-04-30: ",
    ),
    "eligibility_is_filled_in": (
        "update intermediate.int_month_end_listings set is_classified = false, layout = 'panel' "
        "where month_end = '2001-02-28'",
        "2001-02-28: ",
    ),
    "settings_fit_the_data": (
        "insert into audit.setting_conflicts values ('days_per_year', 'The year is short.')",
        "Warning: The year is short.",
    ),
    "stock_days_are_unique": (
        "insert into intermediate.int_stock_days "
        "from intermediate.int_stock_days where date = '2001-05-07' limit 1",
        "in the month of 2001-05-01",
    ),
    "universe_has_members": (
        "update universe set is_member = cum_cap_share = (select min(cum_cap_share) from universe "
        "where month_end = '2001-05-31') where month_end = '2001-05-31'",
        "2001-05-31: 1 member(s)",
    ),
    "every_day_has_positions": (
        f"delete from {CELLS} where date = '2001-06-04'",
        "2001-06-04, schedule daily",
    ),
    "weights_sum_to_one": (
        f"update {CELLS} set realized_share = realized_share * 0.999999 where date = '2001-06-05'",
        "2001-06-05, daily, market_cap, weight_residual",
    ),
    "stocks_accumulate_in_order": (
        f"update {CELLS} set is_in_order = first_point > 1 where date = '2001-06-06'",
        "2001-06-06, daily, market_cap, is_in_order",
    ),
    "prefix_and_tail_recombine": (
        f"update {CELLS} set tail_return = 'nan' where date = '2001-06-07' and first_point = 1",
        "2001-06-07, daily, market_cap, recombination_residual",
    ),
    "bridges_close_at_both_ends": (
        f"update bridge_daily set bridge_return = 1e-9 where {DAY} '2001-06-08' and p = 1",
        "2001-06-08, daily, market_cap, closure_residual",
    ),
    "realized_share_reaches_p": (
        f"update bridge_daily set realized_share = p - 1e-9 where {DAY} '2001-06-11' and p = 0.5",
        "2001-06-11, daily, market_cap, min_share_excess",
    ),
    "each_grid_point_appears_once": (
        f"update bridge_daily set bridge_return = null where {DAY} '2001-06-12' and p = 0.5",
        "2001-06-12, daily, market_cap, n_points",
    ),
    "portfolio_weights_sum_to_one": (
        "update sorted_portfolios set weight = weight * 0.999 where date = '2001-06-14'",
        "us, market_cap, daily, 2001-06-14, weights sum to 0.99",
    ),
    "portfolio_bridges_close": (
        "update sorted_portfolio_bridge set bridge_return = 1e-9 where date = '2001-06-15'",
        "us, market_cap, daily, 2001-06-15",
    ),
    "uncapped_portfolios_have_returns": (
        "insert into uncapped_portfolios (region, axis, frequency, date, ret) "
        "select 'us', 'bm', 'monthly', date '2001-06-01', -2 from range(2)",
        "us, bm, monthly, 2001-06-01",
    ),
    "uncapped_portfolios_key": ("select 'the rows above repeat a key'", "2 rows"),
    "crsp_has_delistings": (
        "insert into intermediate.int_endings (year, n_ended, n_unexplained) values (1990, 20, 11)",
        "11 of the 20 stocks that end in 1990 have no delisting",
    ),
    "odd_values": (
        "insert into audit.findings by name select 'extreme_returns' as finding, 'XYZ' as label, "
        "date '2001-06-13' as date, 99 as value, 'Too high.' as description",
        "Too high. See stock XYZ on 2001-06-13 (9900.0%)",
    ),
} | {
    f"{table.split('.')[-1]}_key": (f"insert into {table} from {table} limit 1", "2 rows")
    for table in KEYED_TABLES
}


@pytest.fixture(scope="module")
def broken(synthetic_warehouse, tmp_path_factory):
    warehouse = shutil.copytree(synthetic_warehouse, tmp_path_factory.mktemp("broken") / "w")
    compiled = warehouse / ".capaxis/target/compiled"
    with duckdb.connect(warehouse / "capaxis.duckdb") as connection:
        for statement, _ in DAMAGE.values():
            connection.execute(statement).fetchall()
        for model in AUDITS:
            path = next(compiled.rglob(f"{model}.sql"))
            schema = "audit" if path.parent.name == "audit" else "intermediate"
            connection.execute(
                f"create or replace table {schema}.{model} as {path.read_text()}"
            ).fetchall()
    return plain_dbt(warehouse, "test", "--select", "test_type:data")


@pytest.mark.parametrize("test", DAMAGE)
def test_it_fails_and_names_the_place(test, broken):
    output, results = broken
    only_warns = test in ("odd_values", "settings_fit_the_data")
    assert results[test]["status"] == ("warn" if only_warns else "fail")
    assert DAMAGE[test][1] in output


def test_every_data_test_is_tried(broken):
    tests = {name for name, r in broken[1].items() if r["unique_id"].startswith("test.")}
    assert tests == set(DAMAGE)
