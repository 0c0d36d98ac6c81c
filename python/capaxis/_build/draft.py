"""The copy of the database that a build works on. It keeps whatever the user has made there."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from capaxis._build.copying import copy_large_file
from capaxis._build.own_relations import drop_own_relations
from capaxis._store.database import BuildInfo, UnusableDatabaseError, reading
from capaxis._store.engine import STORAGE_VERSION, connect, literal
from capaxis._store.folder import Folder
from capaxis._store.resources import exhaustion_message
from capaxis._version import VERSION
from capaxis.errors import BusyError

FileState = list[list[int] | None]


@dataclass
class Original:
    """The database as the build found it."""

    state: FileState
    info: BuildInfo | None = None  # None unless it holds a build
    unreadable: list[Path] = field(default_factory=list)  # files that the draft could not take in
    warnings: list[str] = field(default_factory=list)


def draft_path(folder: Folder) -> Path:
    """It has the database's own file name, from which dbt takes the catalog's."""
    return folder.scratch / folder.database.name


def log_path(database: Path) -> Path:
    """DuckDB's write-ahead log, which holds the latest changes until they reach the file itself."""
    return Path(f"{database.resolve()}.wal")


def file_state(database: Path) -> FileState:
    """Something that changes whenever the database is written to."""
    states: FileState = []
    for path in database, log_path(database):
        try:
            stat = path.stat()
            states.append([stat.st_ino, stat.st_size, stat.st_mtime_ns])
        except FileNotFoundError:
            states.append(None)
    return states


def require_unchanged(folder: Folder, original: Original) -> None:
    """Replacing a database that someone has written to since the copy would lose their work."""
    if file_state(folder.database) != original.state:
        raise BusyError(
            f"Another program, such as plain dbt or a notebook, wrote to {folder.database} during "
            "this build. So the build was discarded, and that program's work is kept. Wait for it "
            "to end, and build again."
        )


@contextmanager
def explaining_open_files(folder: Folder) -> Iterator[None]:
    """Windows lets nobody copy, write to or replace a database that another program has open."""
    try:
        yield
    except PermissionError as error:
        raise BusyError(
            f"{error.filename2 or error.filename or folder.database} cannot be used "
            f"({error.strerror}). Another program probably has the database open. Close it there, "
            "and build again."
        ) from error


@contextmanager
def editing_draft(folder: Folder) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection that writes to the draft, and leaves no log behind."""
    with connect(folder.scratch) as connection:
        connection.execute(f"attach {literal(draft_path(folder))} as capaxis; use capaxis")
        yield connection
        connection.execute("checkpoint")


def prepare_draft(folder: Folder, *, afresh: bool) -> Original:
    """Copy the database to the draft. With ``afresh``, drop our own tables from the copy.

    No reader is disturbed, or waited for.
    """
    original = Original(file_state(folder.database))
    if not folder.database.exists():
        return original
    storage = _copy(folder, original, with_log=True)
    if storage is None and log_path(folder.database).exists():
        original.unreadable.append(log_path(folder.database))
        storage = _copy(folder, original, with_log=False)
    if storage is None:
        original.unreadable.append(folder.database)
        return original

    with (
        suppress(UnusableDatabaseError),
        reading(folder, file=draft_path(folder), allow_unfinished=True) as database,
    ):
        original.info = database.info
    if info := original.info:  # nothing that Spark or another release built can be built on
        afresh |= bool(info.stock_rows_location) or info.product_version != VERSION
    if afresh:
        with editing_draft(folder) as connection:
            drop_own_relations(connection)
    if afresh or _numbers(storage) > _numbers(STORAGE_VERSION):
        original.warnings += _rewrite(folder)
    return original


def _copy(folder: Folder, original: Original, *, with_log: bool) -> str | None:
    """Returns the copy's storage version, or None, and leaves no copy, if it cannot be read."""
    draft, log = draft_path(folder), log_path(folder.database)
    with explaining_open_files(folder):
        copy_large_file(folder.database, draft)
        if with_log:
            with suppress(FileNotFoundError):
                shutil.copyfile(log, log_path(draft))
    require_unchanged(folder, original)
    try:
        with editing_draft(folder) as connection:
            [(tags,)] = connection.execute(
                "select tags from duckdb_databases() where database_name = 'capaxis'"
            ).fetchall()
        return str(tags["storage_version"])
    except duckdb.Error as error:
        if exhaustion_message(str(error), folder):
            raise
        draft.unlink()
        log_path(draft).unlink(missing_ok=True)
        return None


def _rewrite(folder: Folder) -> list[str]:
    """Write the draft anew, compact and in our storage version. Returns a warning if it cannot."""
    draft, rewritten = draft_path(folder), folder.scratch / "rewritten.duckdb"
    try:
        with connect(folder.scratch) as connection:
            connection.execute(
                f"attach {literal(draft)} as capaxis (read_only); use capaxis;"
                f"attach {literal(rewritten)} as rewritten;"
                "copy from database capaxis to rewritten; checkpoint rewritten"
            )
    except duckdb.Error as error:
        if exhaustion_message(str(error), folder):
            raise
        return [
            "The database could not be rewritten for DuckDB 1.x, because of a table or view of "
            f"your own ({error}). It is kept as it is. To open the database from an older client, "
            "move that object to another file, and run `capaxis build --full-refresh`."
        ]
    rewritten.replace(draft)
    return []


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]
