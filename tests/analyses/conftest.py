import shutil

import duckdb
import pytest

import capaxis


@pytest.fixture(scope="session")
def warehouse(synthetic_warehouse):
    return capaxis.open(synthetic_warehouse)


@pytest.fixture
def edited(synthetic_warehouse, tmp_path):
    """Opens a copy of the database after some SQL, which is quicker than building another."""

    def edit(sql):
        file = shutil.copy(synthetic_warehouse / "capaxis.duckdb", tmp_path)
        with duckdb.connect(file) as connection:
            connection.execute(sql)
        return capaxis.open(tmp_path)

    return edit
