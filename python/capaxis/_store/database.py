"""Read the built database. Nothing here holds a lock longer than its `with` block."""

import json
import tempfile
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from capaxis._store.engine import connect, is_lock_conflict, literal
from capaxis._store.folder import Folder, keep_out_of_git
from capaxis._store.manifest import Source, read_manifest, require_known_format
from capaxis._store.migration import lay_views_over, migrated_build_info, migrated_checksums
from capaxis._store.raw import MONTHLY_TABLES, STOCK_TABLES
from capaxis._store.resources import explaining_exhaustion, memory_limit
from capaxis._store.settings import read_settings
from capaxis.errors import BusyError, InputError

if TYPE_CHECKING:
    import pandas as pd

_Answer = TypeVar("_Answer")
_JSON_COLUMNS = {
    *("vars", "input_checksums", "sources", "load_warnings", "stored_settings", "one_off_vars")
}


class UnusableDatabaseError(InputError):
    """The file is damaged, or its build never finished. A new build may replace it."""


@dataclass(frozen=True)
class BuildInfo:
    """The row of `build_info`."""

    format_version: int
    product_version: str
    vars: dict[str, Any]
    input_checksums: dict[str, str]
    sources: tuple[Source, ...]
    load_warnings: tuple[str, ...]
    is_synthetic: bool
    is_finished: bool
    stock_rows_location: str | None  # None when they are in this file; else "snapshot", or Spark's
    # What panel.mkt_rf is net of: a provider's rate, or a constant one a year. None if unsettled.
    risk_free: str | float | None = None
    # Where the values in `vars` came from, which makes no difference to any table.
    stored_settings: dict[str, Any] = field(default_factory=dict, compare=False)
    one_off_vars: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def is_crsp(self) -> bool:
        return any(table.startswith("crsp_") for table in self._raw_tables)

    @property
    def is_monthly_panel(self) -> bool:
        return not self._raw_tables.isdisjoint(MONTHLY_TABLES)

    @property
    def has_stocks(self) -> bool:
        return not self._raw_tables.isdisjoint(STOCK_TABLES)

    @property
    def currency(self) -> str | None:
        """The currency of market caps, or None if nobody has said."""
        return self.vars.get("currency") or ("USD" if self.is_crsp else None)

    @property
    def days_per_year(self) -> int | None:
        """The user's choice, or None for the calendar's own number."""
        days: int | None = self.vars["days_per_year"]
        return days

    @property
    def _raw_tables(self) -> set[str]:
        return {part.partition("/")[0] for part in self.input_checksums}


@dataclass(frozen=True)
class Database:
    """One build, read-only. A later build does not change what it sees."""

    folder: Folder
    connection: duckdb.DuckDBPyConnection
    info: BuildInfo
    search_path: str  # the connection's, which a cursor does not inherit
    answers: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)

    def frame(self, sql: str, parameters: Sequence[object] = ()) -> "pd.DataFrame":
        return self.connection.execute(sql, parameters).df()

    def limit_memory(self, default: str) -> None:
        """For a pass over the stock rows. DuckDB keeps all that it has read until it is full."""
        self.connection.execute(f"set memory_limit = '{memory_limit(default)}'")

    def once(self, key: Hashable, make: Callable[[], _Answer]) -> _Answer:
        """What ``make`` gave for this key on any connection to this build. Do not change it."""
        if key not in self.answers:
            self.answers[key] = make()
        answer: _Answer = self.answers[key]
        return answer

    def remembered(self, sql: str, parameters: Sequence[object] = ()) -> "pd.DataFrame":
        """`frame`, for a small answer that many axes or analyses ask for. Do not change it."""
        return self.once((sql, repr(parameters)), lambda: self.frame(sql, parameters))

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql, parameters).fetchall()

    @property
    def is_stale(self) -> bool:
        """Whether data were loaded or undone since this build."""
        loaded = migrated_checksums(read_manifest(self.folder).current.checksums)
        return self.folder.manifest.exists() and loaded != self.info.input_checksums

    @property
    def changed_settings(self) -> list[str]:
        """The settings that were stored or reset since this build, and that it does not follow."""
        if self.info.stock_rows_location == "snapshot":
            return []
        before, now = self.info.stored_settings, read_settings(self.folder)
        return [
            name
            for name in before | now
            if before.get(name) != now.get(name)
            and (name not in now or now[name] != self.info.vars.get(name))
        ]

    def why_stale(self) -> str | None:
        """A sentence on what has changed since this build, if anything has."""
        if self.is_stale:
            return "The loaded data have changed since the last build. Run `capaxis build`."
        if names := self.changed_settings:
            return (
                f"The settings have changed since the last build ({', '.join(names)}). "
                "Run `capaxis build`."
            )
        return None

    @contextmanager
    def another_connection(self) -> Iterator["Database"]:
        """The same build, for use in another thread."""
        with self.connection.cursor() as cursor:
            cursor.execute(f"set search_path = {literal(self.search_path)}")
            yield replace(self, connection=cursor)

    def why_no_stock_rows(self) -> str | None:
        """Where the stock-day rows are, if they are not here."""
        location = self.info.stock_rows_location
        if location is None:
            return None
        if location == "snapshot":
            return "This is a snapshot, which holds no stock's rows. Use the original warehouse."
        return (
            f"The stock-day rows live in Spark, in {location}. "
            "Query them there, or run `capaxis build` to build them in DuckDB."
        )


@contextmanager
def reading(
    folder: Folder,
    *,
    file: Path | None = None,
    allow_stale: bool = False,
    allow_unfinished: bool = False,
) -> Iterator[Database]:
    """Open the folder's database, or ``file`` in its place. SQL can reach no file outside raw/.

    It refuses the folder's database if the data or the settings have changed since it was built,
    so that no answer comes from superseded data. Either ``allow_`` lifts that.
    """
    allow_stale = allow_stale or allow_unfinished or file is not None
    if folder.manifest.exists():
        keep_out_of_git(folder)  # a warehouse of format 1 or 2 may never be written to again
    file = file or folder.database
    if not file.exists():
        fix = "Run `capaxis build`." if folder.manifest.exists() else _FIRST_STEPS
        raise InputError(f"Nothing is built in {folder.root}. {fix}")
    with (
        tempfile.TemporaryDirectory(prefix="capaxis-") as spill,
        connect(Path(spill)) as connection,
        explaining_exhaustion(folder),
    ):
        info = _attach(connection, file, folder)
        if not (info.is_finished or allow_unfinished):
            raise UnusableDatabaseError(_unfinished(folder))
        connection.execute(f"set allowed_directories = [{literal(folder.raw)}]")
        connection.execute("set enable_external_access = false")
        [(path,)] = connection.execute("select current_setting('search_path')").fetchall()
        database = Database(folder, connection, info, path)
        if not allow_stale and (why := database.why_stale()):
            raise InputError(f"The tables in {folder.root} are out of date. {why}")
        yield database


_FIRST_STEPS = (
    "Run `capaxis load` on your files and then `capaxis build`, or name another folder with "
    "--warehouse. `capaxis demo` needs no data."
)


def _unfinished(folder: Folder) -> str:
    return (
        f"The last `dbt build` in {folder.root} did not finish, so its tables may disagree. "
        "Run `capaxis build`."
    )


def _attach(connection: duckdb.DuckDBPyConnection, file: Path, folder: Folder) -> BuildInfo:
    # `connect(file)` could return a cached copy of a file that a build has since replaced.
    try:
        connection.execute(f"attach {literal(file)} as capaxis (read_only); use capaxis")
        cursor = connection.execute("select * from build_info")
        row = dict(zip((c[0] for c in cursor.description), cursor.fetchall()[0], strict=True))
    except (duckdb.CatalogException, IndexError) as error:
        raise UnusableDatabaseError(_unfinished(folder)) from error
    except duckdb.Error as error:
        if is_lock_conflict(error):
            raise BusyError(
                f"{file} is open for writing, by `dbt build` or a notebook ({error}). Wait for "
                "dbt, or open the notebook's connection with read_only=True."
            ) from error
        raise UnusableDatabaseError(
            f"{file} cannot be read ({error}). Run `capaxis build`."
        ) from error
    require_known_format(row["format_version"], folder)
    row |= {name: json.loads(row[name]) for name in row.keys() & _JSON_COLUMNS}
    row = migrated_build_info(row)
    lay_views_over(connection, row)
    row["sources"] = tuple(Source(**source) for source in row["sources"])
    row["load_warnings"] = tuple(row["load_warnings"])
    if isinstance(row["vars"].get("risk_free"), int | float):  # the column has it as text
        row["risk_free"] = float(row["risk_free"])
    return BuildInfo(**{each.name: row[each.name] for each in fields(BuildInfo)})
