import shutil

import duckdb
import pandas as pd
import pytest

import capaxis
from support import panels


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


@pytest.fixture(scope="session")
def months():
    """A monthly market in which small stocks earn 20% a year more: its rows and its signals."""
    dates = pd.date_range("2000-01-31", periods=150, freq="ME")
    return panels.panel(dates, 120, small_premium=0.2)


@pytest.fixture(scope="session")
def monthly_market(months, made_once):
    return made_once("months", lambda at: panels.built(at, *months, "monthly", **panels.NO_SCREENS))


@pytest.fixture(scope="session")
def days():
    """A market that trades on every weekday. The largest stock has a split that is not adjusted."""
    rows, signals = panels.panel(pd.bdate_range("2010-01-01", "2012-06-29"), 60, seed=1)
    rows.loc[(rows.stock_id == 1) & (rows.date == "2011-03-15"), ["ret", "retx"]] = -0.75
    return rows, signals


@pytest.fixture(scope="session")
def daily_market(days, made_once):
    return made_once("days", lambda at: panels.built(at, *days, "daily"))


@pytest.fixture(scope="session")
def public(reference_data, made_once):
    return made_once("public", lambda at: _built_public(reference_data / "public", at))


def _built_public(files, directory):
    warehouse = capaxis.open(directory)
    account = warehouse.load(
        [
            *(file for file in (files / "french").iterdir() if file.is_file()),
            files / "french" / "variants" / "Portfolios_Formed_on_ME_daily.csv",
            files / "french_sorts",
            files / "q5",
            files / "jkp" / "US_factors_SAS.parquet",
        ]
    )
    assert account.warnings == ()
    warehouse.build()
    return warehouse


# The size deciles without their caps: as five buckets by two sizes, and later, with a hole.
UNCAPPED = """
insert into uncapped_portfolios by name
select
    region, sort as axis, frequency, date, ret, n_stocks, sort as portfolio_set,
    (position + 1) // 2 as position, 6 - (position + 1) // 2 as bucket,
    1 + position % 2 as second_bucket, sort != 'late' or date != '2004-03-01' as is_complete,
    'global-q' as provider, 'value' as category, 'two-way' as origin
from sorted_portfolios, (values ('bm', 1900), ('late', 2001), ('brief', 2006)) as _(sort, first)
where axis = 'market_cap' and year(date) >= first and (is_complete or position > 1)
"""


@pytest.fixture(scope="session")
def uncapped(synthetic_warehouse, tmp_path_factory):
    folder = tmp_path_factory.mktemp("uncapped")
    with duckdb.connect(shutil.copy(synthetic_warehouse / "capaxis.duckdb", folder)) as connection:
        connection.execute(UNCAPPED)
    return capaxis.open(folder)
