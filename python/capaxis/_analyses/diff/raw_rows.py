"""Restated rows of stocks and axes, found in the raw files that two builds were made from."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pandas as pd

from capaxis._analyses.diff.data import KIND, changed_inputs
from capaxis._store.built_files import find_raw_files
from capaxis._store.database import Database
from capaxis._store.engine import connect, file_literal
from capaxis._store.project import plain_macros
from capaxis._store.raw import RAW_TABLES, STOCK_TABLES
from capaxis._store.resources import explaining_exhaustion

_ROW = "[ret, retx, market_cap, dollar_volume], is_delisting, is_eligible, exchange"
_DELISTINGS = {"crsp_legacy_delistings": "dlstdt", "crsp_ciz_delistings": "delistingdt"}
_AXES = "characteristics/all"
_Files = Mapping[str, Path | None]  # by table/part; None if the file is gone


@dataclass(frozen=True)
class RawRows:
    """Only files whose checksums differ are read. ``lost`` names the parts that could not be."""

    connection: duckdb.DuckDBPyConnection
    sides: tuple[_Files, _Files]
    changed: Sequence[str]
    lost: list[str]

    def restated_stocks(self, last_date: object) -> pd.DataFrame:
        """A row for each restated stock, with no date, and one for each date, with no stock.

        A row is restated if it differs, or is in only one build, on a date that both have.
        ``last_date`` is the last such date.
        """
        self.connection.execute("create table restated (stock_id bigint, date date)")
        for year in sorted(set(filter(None, map(_year, self.changed)))):
            names = [[name for name in side if _year(name) == year] for side in self.sides]
            if all(names) and self._can_read([*names[0], *names[1]], year):
                earlier, later = map(_stock_rows, self.sides, names)
                self._insert(
                    f"""
                    with earlier as ({earlier}), later as ({later})
                    select stock_id, date from earlier full join later using (stock_id, date)
                    where earlier.content is distinct from later.content
                        and date in (select date from earlier intersect select date from later)
                    """
                )
        for table, date in _DELISTINGS.items():
            if (name := f"{table}/all") in self.changed and self._can_read([name], "delistings"):
                earlier, later = (_read(name, side) for side in self.sides)
                self._insert(
                    f"select distinct permno, {date} from ((from {earlier} except from {later}) "
                    f"union all (from {later} except from {earlier})) where {date} < ?",
                    last_date,
                )
        return self.connection.sql(
            "select stock_id, date, count(distinct date) as n_rows, min(date) as first_date, "
            "max(date) as last_date from restated group by grouping sets ((stock_id), (date))"
        ).df()

    def axis_changes(self) -> pd.DataFrame:
        """The values that each kind of change touches, by ``axis``."""
        is_read = _AXES in self.changed and self._can_read([_AXES], "axes")
        earlier, later = (_read(_AXES, side if is_read else {}) for side in self.sides)
        return self.connection.sql(
            f"""
            select axis, axis || ' values' as subject, {KIND} as change, count(*) as count,
                min(date) as first_date, max(date) as last_date
            from {earlier} as earlier full join {later} as later using (axis, identifier, date)
            where earlier.value is distinct from later.value
            group by all order by all
            """
        ).df()

    def _insert(self, select: str, *parameters: object) -> None:
        self.connection.execute(f"insert into restated {select}", parameters)

    def _can_read(self, names: Sequence[str], part: str) -> bool:
        if any(name in side and side[name] is None for side in self.sides for name in names):
            self.lost.append(part)
        return part not in self.lost


@contextmanager
def raw_rows(before: Database, after: Database, *, are_ids_shared: bool) -> Iterator[RawRows]:
    """Another folder's files are read only if its stocks have the numbers that ours have."""
    folders = [after.folder, *[before.folder] * are_ids_shared]
    old, new = (find_raw_files(folders, build.info.input_checksums) for build in (before, after))
    with (
        tempfile.TemporaryDirectory(prefix="capaxis-") as spill,
        connect(Path(spill)) as connection,
        explaining_exhaustion(after.folder),
    ):
        yield RawRows(connection, (old, new), changed_inputs(before.info, after.info), [])


def _year(name: str) -> str | None:
    table, _, part = name.partition("/")
    return part if table in STOCK_TABLES else None


def _read(name: str, files: _Files) -> str:
    """A raw table, which is empty if there is no such file."""
    columns = RAW_TABLES[name.partition("/")[0]].columns
    nulls = ", ".join(f'null::{kind} as "{column}"' for column, kind in columns.items())
    path = files.get(name)
    rows = f"from read_parquet({file_literal(path)}, hive_partitioning = false)" if path else ""
    return f"(select {nulls} where false {rows and f'union all by name {rows}'})"


def _stock_rows(files: _Files, names: Sequence[str]) -> str:
    """In the project's names and units, so that one of CRSP's layouts compares with the other."""
    vendors, selects = plain_macros("vendors.sql"), []
    for name in names:
        table, is_daily = _read(name, files), "_daily/" in name
        if name.startswith("crsp_legacy"):
            rows = vendors.legacy_rows(table, "vol" if is_daily else "vol * 100")
        elif name.startswith("crsp_ciz"):
            rows = f"select {vendors.ciz_columns('dly' if is_daily else 'mth')} from {table}"
        else:
            rows = vendors.panel_rows(table)
        selects.append(f"select stock_id, date, hash({_ROW}) as content from ({rows})")
    return " union all ".join(selects)
