"""The raw tables as they will be, held in the scratch folder until the load is committed."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import duckdb

from capaxis._ingest.shapes import STOCK_SHAPES, date_column_of
from capaxis._ingest.workspace import Workspace, parquet, union
from capaxis._store.engine import literal
from capaxis._store.folder import Folder, replace_durably
from capaxis._store.manifest import Inputs, RawFile, damaged_files, describe_damage
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError

WHOLE = "all"  # the part of a table that has one file


@dataclass(frozen=True)
class _Held:
    entry: RawFile
    location: Path


class _Summary(NamedTuple):
    checksum: str
    rows: int
    first_date: str | None
    last_date: str | None


def columns_of(table: str) -> str:
    return ", ".join(f'"{name}"' for name in RAW_TABLES[table].columns)


def _no_rows(table: str) -> str:
    nulls = (f'null::{kind} as "{name}"' for name, kind in RAW_TABLES[table].columns.items())
    return f"(select {', '.join(nulls)} where false)"


def _read(table: str, *paths: Path) -> str:
    rows = parquet(*paths)
    if RAW_TABLES[table].added:
        rows = f"(from {_no_rows(table)} union all by name from {rows})"
    return f"(select {columns_of(table)} from {rows})"


def _hash(table: str) -> str:
    """SQL for a row's hash. A row that format 1 could hold has the hash that it had there."""
    columns, added = RAW_TABLES[table].columns, RAW_TABLES[table].added
    if not added:
        return f"hash({columns_of(table)})"
    is_old = " and ".join(f'"{name}" is null' for name in added)
    old = ", ".join(f'"{name}"' for name in columns if name not in added)
    return f"if({is_old}, hash({old}), hash({columns_of(table)}))"


class Draft:
    """A missing or damaged file is `lost`, and reads as empty until it is replaced."""

    def __init__(self, folder: Folder, files: Collection[RawFile], workspace: Workspace) -> None:
        self.workspace, self.folder = workspace, folder
        self.lost = damaged_files(folder, Inputs(tuple(files)))
        self._held = {
            (file.table, file.part): _Held(file, folder.root / file.path)
            for file in files
            if file not in self.lost
        }
        self._summaries: dict[Path, _Summary] = {}
        self._sums: dict[Path, str] = {}  # each file's sums of hashes, by its first key column

    @property
    def whole_files(self) -> tuple[RawFile, ...]:
        return tuple(self._held[key].entry for key in sorted(self._held))

    @property
    def still_lost(self) -> list[RawFile]:
        return [file for file in self.lost if (file.table, file.part) not in self._held]

    @property
    def has_repairs(self) -> bool:
        return len(self.still_lost) < len(self.lost)

    @property
    def files(self) -> tuple[RawFile, ...]:
        """What the manifest will name. A lost file stays, so that no build goes on without it."""
        return tuple(sorted((*self.whole_files, *self.still_lost), key=attrgetter("table", "part")))

    def verify(self, tables: Iterable[str], part: str) -> None:
        """Read these parts to their end, and count as lost any that is damaged inside."""
        for key in {(table, part) for table in tables} & self._held.keys():
            try:
                self._summary(key[0], self._held[key].location)
            except (duckdb.OutOfMemoryException, duckdb.InterruptException):
                raise
            except duckdb.Error:
                self.lost.append(self._held.pop(key).entry)

    def require_readable(self, tables: Iterable[str], part: str) -> None:
        known = len(self.lost)
        self.verify(tables, part)
        if self.lost[known:]:
            raise InputError(describe_damage(self.folder, self.lost[known:]))

    def parts(self, table: str) -> list[str]:
        return sorted(part for name, part in self._held if name == table)

    def rows(self, table: str, part: str | None = None) -> str:
        """A relation of the table's rows, or of one part's. It has the columns even if empty."""
        paths = [self._held[table, p].location for p in self.parts(table) if part in (None, p)]
        if paths:
            return _read(table, *paths)
        return _no_rows(table)

    def days(self, *years: int) -> str:
        """A relation of the stock rows in their common columns, in these years or in all."""
        parts = set(map(str, years))
        selects = []
        for table, shape in STOCK_SHAPES.items():
            paths = [
                self._held[table, p].location for p in self.parts(table) if p in parts or not years
            ]
            if paths:
                selects.append(shape.days(_read(table, *paths)))
        return union(selects or [STOCK_SHAPES["panel_daily"].days(_no_rows("panel_daily"))])

    def checksum(self, table: str, path: Path) -> str:
        return self._summary(table, path).checksum

    def has_rows_of(self, table: str, part: str, path: Path) -> bool:
        """Whether the part holds exactly the rows of this scratch file."""
        held = self._held.get((table, part))
        return held is not None and self.checksum(table, held.location) == self.checksum(
            table, path
        )

    def differing_stocks(self, table: str, part: str, path: Path) -> str:
        """A query for the stocks whose rows differ between the part and this scratch file."""
        stored = self._held[table, part].location
        for file in (stored, path):
            self._summary(table, file)
        return f"""select owner from {self._sums[stored]} as old
            full join {self._sums[path]} as new using (owner)
            where old.total is distinct from new.total"""

    def put(self, table: str, part: str, rows: str) -> None:
        """Make the relation ``rows`` the whole of this part."""
        self.adopt(table, part, self.write(table, rows))

    def write(self, table: str, rows: str) -> Path:
        path = self.workspace.new_path("draft")
        typed = (
            f'"{name}"::{kind} as "{name}"' for name, kind in RAW_TABLES[table].columns.items()
        )
        self.workspace.run(
            f"copy (select {', '.join(typed)} from {rows}) to {literal(path)} (format parquet)"
        )
        return path

    def adopt(self, table: str, part: str, path: Path) -> None:
        """Make a scratch file the whole of this part, unless the part has those rows already."""
        summary, held = self._summary(table, path), self._held.get((table, part))
        if not summary.rows:
            self._held.pop((table, part), None)
        elif not self.has_rows_of(table, part, path):
            target = f"{self.folder.raw.name}/{table}/{part}-{summary.checksum}.parquet"
            if held and held.entry.path == target:  # its bytes are no longer what was written
                self.lost.append(held.entry)
            self._held[table, part] = _Held(RawFile(table, part, target, *summary), path)

    def move_into_place(self) -> None:
        """Put the new files under raw/, where nothing reads them until a manifest names them."""
        for held in self._held.values():
            target = self.folder.root / held.entry.path
            if held.location != target:
                target.parent.mkdir(parents=True, exist_ok=True)
                replace_durably(held.location, target)

    def _summary(self, table: str, path: Path) -> _Summary:
        if path not in self._summaries:
            day = date_column_of(table) or "null"
            self._sums[path] = self.workspace.keep(
                f"""select {RAW_TABLES[table].key[0]} as owner, count(*) as n,
                    sum({_hash(table)}) as total, min({day}) as first_day, max({day}) as last_day
                from {_read(table, path)} group by owner"""
            )
            count, total, first, last = self.workspace.row(
                "select coalesce(sum(n), 0), sum(total), min(first_day)::varchar, "
                f"max(last_day)::varchar from {self._sums[path]}"
            )
            checksum = hashlib.sha256(f"{count} {total}".encode()).hexdigest()[:24]
            self._summaries[path] = _Summary(checksum, count, first, last)
        return self._summaries[path]
