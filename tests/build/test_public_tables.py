"""Schema `main` is kept for good: `public_tables.txt` may gain lines, and never lose one."""

import shutil
from pathlib import Path

import duckdb
import pytest


@pytest.fixture(scope="module")
def elsewhere(synthetic_warehouse, tmp_path_factory):
    """The database alone, under another name, as any SQL client would open it."""
    file = tmp_path_factory.mktemp("elsewhere") / "my copy.duckdb"
    shutil.copy(synthetic_warehouse / "capaxis.duckdb", file)
    with duckdb.connect(file, read_only=True, config={"enable_external_access": False}) as opened:
        yield opened


@pytest.fixture(scope="module")
def columns(elsewhere):
    return elsewhere.execute(
        "select table_name, column_name, lower(data_type), comment from duckdb_columns() "
        "where schema_name = 'main' and not internal order by table_name, column_index"
    ).fetchall()


def test_tables_and_columns_are_the_pinned_ones(columns):
    pinned = Path(__file__).with_name("public_tables.txt").read_text().splitlines()
    assert [f"{table}.{column} {kind}" for table, column, kind, _ in columns] == pinned


def test_every_table_and_column_is_described(elsewhere, columns):
    assert [column for column in columns if not column[3]] == []
    tables = elsewhere.execute(
        "select table_name, comment from duckdb_tables() where schema_name = 'main' union all "
        "select view_name, comment from duckdb_views() where schema_name = 'main' and not internal"
    ).fetchall()
    assert all("row" in comment for _, comment in tables)


def test_every_table_reads_from_the_file_alone(elsewhere, columns):
    for table in {column[0] for column in columns}:
        assert elsewhere.execute(f"from {table} limit 1").fetchall(), table
