"""The raw tables as they will be, held in the scratch folder until the load is committed."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

import duckdb

from capaxis._ingest.base.relations import read_raw
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import Workspace, union
from capaxis._ingest.checks.calendar import Calendar, calendar_of
from capaxis._ingest.checks.census import Census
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
        self.census = Census(workspace)
        self.stored_labels = self.rows("stock_labels")  # as they were before the load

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
                self.census.summary(key[0], self._held[key].location)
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

    def paths(self, table: str, *parts: str) -> list[Path]:
        """Where the files of these parts are now, or those of all the table's."""
        return [self._held[table, p].location for p in self.parts(table) if p in parts or not parts]

    def rows(self, table: str, *parts: str) -> str:
        """A relation of the table's rows, or of some parts'. It has the columns even if empty."""
        return read_raw(table, *self.paths(table, *parts))

    def days(self, *years: int) -> str:
        """A relation of the stock rows in their common columns, in these years or in all."""
        parts = list(map(str, years))
        tables = [table for table in STOCK_SHAPES if self.paths(table, *parts)] or ["panel_daily"]
        return union(STOCK_SHAPES[table].days(self.rows(table, *parts)) for table in tables)

    def calendar(self) -> Calendar:
        """The stock rows as they are now, counted by date."""
        tallies = []
        for table in STOCK_SHAPES:
            for year in self.parts(table):
                try:
                    tallies += self.census.tallies(table, *self.paths(table, year))
                except duckdb.Error:
                    self.require_readable(STOCK_SHAPES, year)
                    raise
        return calendar_of(tallies)

    def count_rows(self, tables: Collection[str]) -> int:
        return sum(file.rows for file in self.whole_files if file.table in tables)

    def checksum(self, table: str, path: Path) -> str:
        return self.census.summary(table, path).checksum

    def has_rows_of(self, table: str, part: str, path: Path) -> bool:
        """Whether the part holds exactly the rows of this scratch file."""
        held = self._held.get((table, part))
        return held is not None and self.checksum(table, held.location) == self.checksum(
            table, path
        )

    def differing_stocks(self, table: str, part: str, path: Path) -> str:
        """A query for the stocks whose rows differ between the part and this scratch file."""
        old, new = (self.census.summary(table, p).sums for p in (*self.paths(table, part), path))
        return f"""select owner from {old} as old full join {new} as new using (owner)
            where old.total is distinct from new.total"""

    def put(self, table: str, part: str, rows: str) -> None:
        """Make the relation ``rows`` the whole of this part."""
        self.adopt(table, part, self.write(table, rows))

    def typed(self, table: str, rows: str) -> str:
        """The relation ``rows`` with exactly the table's columns and types."""
        columns = RAW_TABLES[table].columns.items()
        typed = ", ".join(f'"{name}"::{kind} as "{name}"' for name, kind in columns)
        return f"(select {typed} from {rows})"

    def write(self, table: str, rows: str) -> Path:
        path = self.workspace.new_path("draft")
        self.workspace.run(f"copy {self.typed(table, rows)} to {literal(path)} (format parquet)")
        return path

    def adopt(self, table: str, part: str, path: Path) -> None:
        """Make a scratch file the whole of this part, unless the part has those rows already."""
        summary, held = self.census.summary(table, path), self._held.get((table, part))
        if not summary.rows:
            self._held.pop((table, part), None)
        elif not self.has_rows_of(table, part, path):
            target = f"{self.folder.raw.name}/{table}/{part}-{summary.checksum}.parquet"
            if held and held.entry.path == target:  # its bytes are no longer what was written
                self.lost.append(held.entry)
            dates = summary.first_date, summary.last_date
            entry = RawFile(table, part, target, summary.checksum, summary.rows, *dates)
            self._held[table, part] = _Held(entry, path)

    def move_into_place(self) -> None:
        """Put the new files under raw/, where nothing reads them until a manifest names them."""
        stored = next(iter(self.folder.raw_files()), None)
        for held in self._held.values():
            target = self.folder.root / held.entry.path
            if held.location != target:
                target.parent.mkdir(parents=True, exist_ok=True)
                replace_durably(held.location, target, like=stored)
