"""The same models on real Spark. A build takes minutes, so `make test` leaves these out."""

import shutil
from functools import partial

import pytest

import capaxis
from capaxis._build import build
from capaxis._ingest import LoadOptions, load
from capaxis._store.folder import Folder
from capaxis.errors import InputError
from support.invented import ANSWERS, assert_matches_answer
from support.tables import KEYS, assert_same_rows
from support.warehouses import copied, read

pytestmark = pytest.mark.spark

PUBLISHED = {table: key for table, key in KEYS.items() if table not in {"stock_days", "cap_shares"}}
PUBLISHED |= {
    "stocks": ["stock_id"],
    "factors": ["provider", "frequency", "factor", "date"],
    "public_decile_bridge": ["frequency", "date", "largest_deciles"],
    "audit.axis_coverage": ["schedule", "axis", "formation_date"],
}


@pytest.fixture(scope="module", autouse=True)
def spark_installed():
    pytest.importorskip("pyspark", reason="needs the spark extra")
    if not shutil.which("java"):
        pytest.skip("needs Java")


@pytest.fixture(scope="module")
def on_spark(synthetic_warehouse, tmp_path_factory):
    folder = copied(Folder(synthetic_warehouse), tmp_path_factory.mktemp("spark") / "it's [here]")
    build(folder, target="spark")
    return folder


@pytest.mark.parametrize("table", PUBLISHED)
def test_spark_equals_duckdb(table, on_spark, synthetic_warehouse):
    expected = read(Folder(synthetic_warehouse), table)
    assert_same_rows(read(on_spark, table), expected, PUBLISHED[table])


def test_analyses_work_unchanged(on_spark, synthetic_warehouse):
    spark, duckdb = (capaxis.open(w).diagnose() for w in (on_spark.root, synthetic_warehouse))
    assert list(spark.table.ise_bp2) == pytest.approx(list(duckdb.table.ise_bp2), rel=1e-8)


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
