"""The copy of the database that a build works on. It keeps whatever the user has made there."""

import re
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from capaxis._build.copying import copy_large_file
from capaxis._build.own_relations import drop_own_relations
from capaxis._build.snapshot import write_previous
from capaxis._store.database import BuildInfo, UnusableDatabaseError, reading
from capaxis._store.engine import STORAGE_VERSION, connect, is_lock_conflict, literal
from capaxis._store.folder import Folder, replace_durably
from capaxis._store.resources import exhaustion_message
from capaxis._version import VERSION
from capaxis.errors import BusyError

FileState = list[list[int] | None]


@dataclass
class Original:
    """The database as the build found it."""

    state: FileState
    info: BuildInfo | None = None  # None unless it holds a build
    previous: Future[Path] | None = None  # its small tables, for `diff`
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
def keeping_writers_out(folder: Folder) -> Iterator[None]:
    """Hold a reader's lock on the database, or stop if a program has it open for writing.

    That program would go on writing to the file that the build has replaced, and lose its work.
    """
    with ExitStack() as lock:
        try:
            if folder.database.exists():
                lock.enter_context(reading(folder, allow_unfinished=True))
        except UnusableDatabaseError:
            pass  # a writer's lock would have been reported first
        except BusyError as error:
            process = re.search(r"PID ([1-9]\d*)", str(error))
            raise BusyError(
                f"{f'Process {process[1]}' if process else 'A program'}, perhaps a notebook or "
                f"plain dbt, has {folder.database} open for writing, and would lose whatever it "
                "wrote after a build. Nothing was changed. Close that connection, or open it with "
                "read_only=True, and build again."
            ) from error
        yield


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
    log = log_path(folder.database)
    if folder.database.exists() and log.exists():
        _take_in_log(folder)
    original = Original(file_state(folder.database), unreadable=[log] * log.exists())
    if not folder.database.exists():
        return original
    with ThreadPoolExecutor(1) as pool:  # the copy only waits on the disk
        original.previous = pool.submit(write_previous, folder)
        storage = _copy(folder, original)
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


def _take_in_log(folder: Folder) -> None:
    """Move into the database the changes that a killed writer left in its log.

    A file and its log cannot be replaced in one step, and DuckDB alone can join them safely. It
    does so only when nobody is reading, so readers are first left with a file of their own.
    """
    copy = folder.scratch / "copy.duckdb"
    with explaining_open_files(folder):
        original = Original(file_state(folder.database))
        copy_large_file(folder.database, copy)
        with keeping_writers_out(folder):
            require_unchanged(folder, original)
        replace_durably(copy, folder.database.resolve())
    try:
        with connect(folder.scratch) as connection:
            connection.execute(f"attach {literal(folder.database)} as capaxis; checkpoint capaxis")
    except duckdb.Error as error:
        if exhaustion_message(str(error), folder):
            raise
        if is_lock_conflict(error):
            raise BusyError(
                f"A program that was killed left unsaved changes in {log_path(folder.database)}. "
                "The build can save them only while the database is closed. Close your "
                "connections to it, and build again."
            ) from error


def _copy(folder: Folder, original: Original) -> str | None:
    """Returns the copy's storage version, or None, and leaves no copy, if it cannot be read."""
    draft = draft_path(folder)
    with explaining_open_files(folder):
        copy_large_file(folder.database, draft)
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
