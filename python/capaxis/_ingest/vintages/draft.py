"""The raw tables as they will be, held in the scratch folder until the load is committed."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from capaxis._ingest.shapes import DAILY_SHAPES, date_column_of
from capaxis._ingest.workspace import Workspace, parquet, union
from capaxis._store.engine import literal
from capaxis._store.folder import Folder, replace_durably
from capaxis._store.manifest import RawFile
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError

WHOLE = "all"  # the part of a table that has one file


@dataclass(frozen=True)
class _Held:
    entry: RawFile
    location: Path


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
    def __init__(self, folder: Folder, files: Collection[RawFile], workspace: Workspace) -> None:
        self.workspace, self.folder = workspace, folder
        # A file that was deleted by hand may be loaded again.
        self.lost = [file for file in files if not (folder.root / file.path).is_file()]
        self._held = {
            (file.table, file.part): _Held(file, folder.root / file.path)
            for file in files
            if file not in self.lost
        }

    @property
    def files(self) -> tuple[RawFile, ...]:
        return tuple(self._held[key].entry for key in sorted(self._held))

    def parts(self, table: str) -> list[str]:
        return sorted(part for name, part in self._held if name == table)

    def rows(self, table: str, part: str | None = None) -> str:
        """A relation of the table's rows, or of one part's. It has the columns even if empty."""
        paths = [self._held[table, p].location for p in self.parts(table) if part in (None, p)]
        if paths:
            return _read(table, *paths)
        return _no_rows(table)

    def days(self, year: int | None = None) -> str:
        """A relation of stock, day, is_delisting and cap, over all three daily tables."""
        part = None if year is None else str(year)
        return union(shape.days(self.rows(table, part)) for table, shape in DAILY_SHAPES.items())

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
        day = date_column_of(table) or "null"
        count, total, first, last = self.workspace.row(
            f"select count(*), sum({_hash(table)}), min({day})::varchar, "
            f"max({day})::varchar from {parquet(path)}"
        )
        checksum = hashlib.sha256(f"{count} {total}".encode()).hexdigest()[:24]
        held = self._held.get((table, part))
        if not count:
            self._held.pop((table, part), None)
        elif held is None or held.entry.checksum != checksum:
            target = f"{self.folder.raw.name}/{table}/{part}-{checksum}.parquet"
            self._held[table, part] = _Held(
                RawFile(table, part, target, checksum, count, first, last), path
            )

    def move_into_place(self) -> None:
        """Put the new files under raw/, where nothing reads them until a manifest names them."""
        for file in self.lost:
            if (file.table, file.part) not in self._held:
                raise InputError(
                    f"{self.folder.root / file.path} is missing. Load the files that it came from "
                    "again, or restore it from a backup."
                )
        for held in self._held.values():
            target = self.folder.root / held.entry.path
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                replace_durably(held.location, target)
