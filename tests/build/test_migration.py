"""An old warehouse reads as today's before any build, and its raw files are converted once."""

import json
import shutil

import duckdb
import pandas as pd
import pytest

from capaxis._ingest import LoadOptions, load
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import damaged_files, read_manifest
from support.french_files import DECILES, MONTHS, Portfolios, formed_on
from support.plain_dbt import plain_dbt
from support.released import unpacked
from support.tables import assert_same_rows
from support.warehouses import read

SIZES = Portfolios.invented(DECILES, 1, is_on_size=True)


@pytest.mark.parametrize("version", [1, 2])
def test_every_table_has_todays_columns_and_the_file_is_untouched(
    version, tmp_path, synthetic_warehouse
):
    old = Folder(unpacked(version, tmp_path).path)
    before = old.database.read_bytes()
    with reading(Folder(synthetic_warehouse)) as today, reading(old) as database:
        tables = today.rows(
            "select table_schema || '.' || table_name from information_schema.tables "
            "where table_schema in ('main', 'audit') and table_name != 'build_info' "
            "and table_name != 'contradictions' or table_name = 'int_compound_weights'"
        )
        with database.another_connection() as other:
            for (table,) in tables:
                columns = f"select column_name, column_type from (describe {table}) order by all"
                assert other.rows(columns) == today.rows(columns), table
        sums = "select distinct round(sum(weight), 12) from intermediate.int_compound_weights"
        assert database.rows(f"{sums} group by schedule, axis, month") == [(1,)]
        assert database.info.vars["days_per_year"] is None
        assert not database.is_stale
    assert old.database.read_bytes() == before


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_axis_shows_whether_its_ties_were_ordered_by_cap(version, tmp_path):
    old = Folder(unpacked(version, tmp_path).path)
    coverage = read(old, "audit.axis_coverage")
    assert coverage.tied_share.isna().all()
    assert set(coverage.n_values) == {7}  # the fixture's score is permno % 7
    with duckdb.connect(old.database) as connection:
        connection.execute("update intermediate.int_axis_values set axis_value = stock_id")
    assert set(read(old, "audit.axis_coverage").tied_share) == {0}


def test_a_factor_merged_from_two_axes_is_hidden_and_a_plus_is_renamed(tmp_path):
    old = Folder(unpacked(2, tmp_path).path)
    with duckdb.connect(old.database) as connection:
        connection.execute(
            "insert into audit.axis_coverage (axis) values ('Score'), ('b+m');"
            "insert into factors (factor, is_from_stocks) values ('score', true), ('b+m', true)"
        )
    assert read(old, "factors", "is_from_stocks").factor.tolist() == ["b_m"]


def test_format_1_gives_size_as_sorted_portfolios(synthetic_warehouse, tmp_path):
    today, old = Folder(synthetic_warehouse), Folder(tmp_path)
    shutil.copy(today.database, old.database)
    with duckdb.connect(old.database) as connection:
        connection.execute(
            "drop table sorted_portfolios; drop table sorted_portfolio_bridge;"
            "update build_info set format_version = 1"
        ).fetchall()
    for table, key in ("sorted_portfolios", "position"), ("sorted_portfolio_bridge", "n_buckets"):
        expected = read(today, table, "axis = 'market_cap'")
        assert_same_rows(read(old, table), expected, ["frequency", "date", key])


@pytest.fixture
def with_deciles(tmp_path):
    """Format 2 with French's size deciles, now and in the state that `undo` returns to."""
    folder = Folder(unpacked(2, tmp_path / "warehouse").path)
    rows = pd.DataFrame(
        {
            "frequency": "monthly",
            "date": MONTHS.repeat(10).date,
            "decile": pd.array([*range(1, 11)] * len(MONTHS), "int32"),
            "ret": SIZES.ret.to_numpy().ravel() / 100,
            "n_firms": SIZES.firms.to_numpy(float).ravel(),
            "average_size": SIZES.size.to_numpy(float).ravel(),
        }
    )
    path = f"raw/size_portfolios/all-{'0' * 24}.parquet"
    (folder.root / path).parent.mkdir()
    rows.to_parquet(folder.root / path)
    file = {"table": "size_portfolios", "part": "all", "path": path, "checksum": "0" * 24}
    manifest = json.loads(folder.manifest.read_text())
    for inputs in manifest["current"], *manifest["earlier"]:
        inputs["files"].append(file | {"rows": len(rows)})
    folder.manifest.write_text(json.dumps(manifest))
    with duckdb.connect(folder.database) as connection:
        checksums = json.dumps(read_manifest(folder).current.checksums)
        connection.execute("update build_info set input_checksums = ?", [checksums]).fetchall()
    return folder


def test_size_deciles_join_the_other_portfolios_and_nothing_looks_changed(with_deciles, tmp_path):
    file = tmp_path / "sizes.csv"
    file.write_text(SIZES.monthly_file(formed_on("ME")))
    assert not load(with_deciles, [file], LoadOptions()).has_changed
    manifest = read_manifest(with_deciles)
    for inputs in manifest.current, *manifest.earlier:
        assert "size_portfolios/all" not in inputs.checksums
        assert not damaged_files(with_deciles, inputs)
    [stored] = (file.path for file in manifest.current.files if file.table == "portfolios")
    assert set(pd.read_parquet(with_deciles.root / stored).axis) == {"market_cap", "quality"}
    with reading(with_deciles) as database:
        assert not database.is_stale


def test_a_damaged_old_file_is_still_known_to_be_damaged(with_deciles):
    shutil.rmtree(with_deciles.raw / "size_portfolios")
    with writing(with_deciles, "test"):
        [lost] = damaged_files(with_deciles, read_manifest(with_deciles).current)
    assert lost.table == "portfolios"


def test_plain_dbt_reads_size_deciles_that_were_not_converted(with_deciles):
    plain_dbt(with_deciles.root, "run", "--select", "+public_size_deciles")
    with duckdb.connect(with_deciles.database, read_only=True) as connection:
        stored = connection.sql("from public_size_deciles order by month, decile").df()
    assert stored.n_stocks.tolist() == SIZES.firms.stack().tolist()
