"""Schema `main`, which users query."""

import shutil
from itertools import groupby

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


def test_snapshot_of_tables(columns, snapshot):
    lines = (
        f"{table}: {', '.join(f'{column} {kind}' for _, column, kind, _ in own)}"
        for table, own in groupby(columns, key=lambda column: column[0])
    )
    snapshot("tables", lines)


def test_every_table_and_column_is_described(elsewhere, columns):
    assert [column for column in columns if not column[3]] == []
    tables = elsewhere.execute(
        "select table_name, comment from duckdb_tables() where schema_name = 'main' union all "
        "select view_name, comment from duckdb_views() where schema_name = 'main' and not internal"
    ).fetchall()
    assert all("row" in comment for _, comment in tables)


def test_every_table_reads_from_the_file_alone(elsewhere, columns):
    for table in {column[0] for column in columns} - {"uncapped_portfolios"}:  # none is loaded
        assert elsewhere.execute(f"from {table} limit 1").fetchall(), table
