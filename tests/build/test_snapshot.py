import pandas as pd
import pytest

import capaxis
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis.errors import InputError


@pytest.fixture(scope="module")
def snapshot(synthetic_warehouse, tmp_path_factory):
    directory = tmp_path_factory.mktemp("snapshot")
    capaxis.open(synthetic_warehouse).snapshot(directory)
    return directory


def test_it_holds_no_stock(snapshot):
    assert [path.name for path in snapshot.iterdir()] == ["capaxis.duckdb"]
    with reading(Folder(snapshot)) as database:
        columns = database.rows(
            "select schema_name || '.' || table_name, column_name from duckdb_columns() "
            "where database_name = 'capaxis' and regexp_matches(column_name, 'stock_id|label')"
        )
        assert len(columns) == 3
        for table, column in columns:
            assert database.rows(f"select count({column}) from {table}") == [(0,)]


@pytest.mark.parametrize("analysis", ["diagnose", "market", "deciles", "scan", "horizon"])
def test_co_authors_get_the_same_numbers(analysis, snapshot, synthetic_warehouse):
    ours, theirs = (
        getattr(capaxis.open(folder), analysis)() for folder in (synthetic_warehouse, snapshot)
    )
    pd.testing.assert_frame_equal(ours.table, theirs.table, rtol=1e-12)


def test_it_cannot_be_built_over(snapshot, tmp_path):
    copy = capaxis.open(snapshot).snapshot(tmp_path)
    with pytest.raises(InputError, match="is a snapshot"):
        copy.build()


def test_it_overwrites_nothing(snapshot, synthetic_warehouse):
    with pytest.raises(InputError, match="is not empty"):
        capaxis.open(synthetic_warehouse).snapshot(snapshot)
