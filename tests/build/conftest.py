import duckdb
import pytest

from capaxis._store.folder import Folder
from support.released import unpacked

HAND_MADE = """
create table notes as select 10001 as stock_id, 'watch' as note;
comment on table notes is 'Mine';
create view my_members as select * from universe where is_member;
create macro in_bp(x) as x * 10000;
create schema mine;
create sequence mine.ids;
create table mine.universe (id int primary key default nextval('mine.ids'), name text);
insert into mine.universe (name) values ('first');
create table sorted_portfolios as select 'a name that format 2 needs' as note;
"""


@pytest.fixture(scope="session")
def upgrade(made_once):
    """A warehouse of format 1 that its user had added to, and what its first new build said."""
    return made_once("upgraded", _upgrade)


def _upgrade(directory):
    warehouse = unpacked(1, directory / "warehouse")
    folder = Folder(warehouse.path)
    with duckdb.connect(folder.database) as connection:
        connection.execute(HAND_MADE)
    warehouse.settings(grid_points=5, currency="EUR")
    return folder, warehouse.build()


@pytest.fixture(scope="session")
def tiny(upgrade):
    """That warehouse, for tests to copy."""
    return upgrade[0]
