"""The same models on real Spark. A build takes minutes, so `make test` leaves these out."""

import shutil
from functools import partial

import duckdb
import pytest

import capaxis
from capaxis._build import build
from capaxis._ingest import LoadOptions, load
from capaxis._store.folder import Folder
from capaxis.errors import InputError
from support.awkward_market import awkward_characteristic, awkward_market
from support.french_files import own_portfolios
from support.invented import ANSWERS, assert_matches_answer
from support.literal_days import legacy_to_panel, stock_days
from support.monthly import compounded_by_month
from support.tables import KEYS, assert_same_rows
from support.warehouses import copied, load_tables, read

pytestmark = pytest.mark.spark

PUBLISHED = {table: key for table, key in KEYS.items() if table not in {"stock_days", "cap_shares"}}
PUBLISHED |= {
    "stocks": ["stock_id"],
    "factors": ["provider", "frequency", "factor", "date"],
    "public_decile_bridge": ["frequency", "date", "largest_deciles"],
    "audit.axis_coverage": ["schedule", "axis", "formation_date"],
}
MONTHLY = {
    table: key
    for table, key in PUBLISHED.items()
    if not table.endswith("_daily") and table != "public_decile_bridge"
}
MONTHLY["sorted_portfolio_bridge"] = ["region", "axis", "frequency", "date", "n_buckets"]


@pytest.fixture(scope="module", autouse=True)
def spark_installed():
    pytest.importorskip("pyspark", reason="needs the spark extra")
    if not shutil.which("java"):
        pytest.skip("needs Java")
    # On so few rows, Spark's time goes on starting tasks and on Java's optimizing compiler.
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CAPAXIS_SPARK_PARTITIONS", "2")
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m")
        yield


@pytest.fixture(scope="module")
def on_spark(synthetic_warehouse, tmp_path_factory):
    folder = copied(Folder(synthetic_warehouse), tmp_path_factory.mktemp("spark") / "it's [here]")
    with duckdb.connect(folder.database) as connection:
        connection.execute("create table notes as select 'mine' as note")
    build(folder, target="spark")
    return folder


@pytest.fixture(scope="module")
def monthly(tmp_path_factory):
    """A monthly panel with an axis, portfolios and a stored setting: on DuckDB, and on Spark."""
    market = awkward_market(seed=1)
    folder = Folder(tmp_path_factory.mktemp("monthly") / "warehouse")
    panel = compounded_by_month(stock_days(legacy_to_panel(*market)))
    load_tables(folder, {"panel": panel}, frequency="monthly")
    load_tables(folder, {"score": awkward_characteristic(market, seed=1)}, axis="score")
    load_tables(folder, {"own": own_portfolios([1, 2, 3, 4])}, portfolios="quality")
    capaxis.open(folder.root).settings(grid_points=11)
    on_spark = copied(folder, tmp_path_factory.mktemp("monthly_spark"))
    build(folder)
    build(on_spark, target="spark")
    return folder, on_spark


@pytest.mark.slow
@pytest.mark.parametrize("table", MONTHLY)
def test_a_monthly_panel_on_spark_equals_duckdb(table, monthly):
    expected, actual = (read(folder, table) for folder in monthly)
    assert_same_rows(actual, expected, MONTHLY[table])


def test_the_users_own_table_is_kept(on_spark):
    assert list(read(on_spark, "notes").note) == ["mine"]


@pytest.mark.parametrize("table", PUBLISHED)
def test_spark_equals_duckdb(table, on_spark, synthetic_warehouse):
    expected = read(Folder(synthetic_warehouse), table)
    assert_same_rows(read(on_spark, table), expected, PUBLISHED[table])


def test_analyses_work_unchanged(on_spark, synthetic_warehouse):
    spark, local = (capaxis.open(w).diagnose() for w in (on_spark.root, synthetic_warehouse))
    assert list(spark.table.ise_bp2) == pytest.approx(list(local.table.ise_bp2), rel=1e-8)


def test_stock_days_are_said_to_live_in_spark_by_year(on_spark):
    with pytest.raises(InputError, match=r"live in Spark, in .*int_stock_days"):
        capaxis.open(on_spark.root).sql("select * from stock_days")
    assert len(list(on_spark.root.glob("spark/*/int_stock_days/year=*"))) == 7


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["legacy", "ciz"])
def test_spark_matches_the_reference_answers(layout, reference_data, tmp_path):
    folder = Folder(tmp_path)
    load(folder, [reference_data / "invented" / f"crsp_{layout}.csv.gz"], LoadOptions())
    build(folder, target="spark")
    for answer in ANSWERS:
        assert_matches_answer(partial(read, folder), answer, reference_data)
