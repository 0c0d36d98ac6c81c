"""Make the draft the database, in one step."""

import os
import re
import shutil
import uuid
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from capaxis._build.draft import (
    Original,
    draft_path,
    explaining_open_files,
    require_unchanged,
)
from capaxis._store.database import UnusableDatabaseError, reading
from capaxis._store.folder import Folder, flush, replace_durably
from capaxis.errors import BusyError

# DuckDB names a write-ahead log after its database's path. So a connection that writes to the old
# file would leave a log beside the new one, and DuckDB would apply it to the wrong tables. While
# that connection's process lives, the new file goes into a folder of this name, and capaxis.duckdb
# is a symbolic link to it.
_SHELTER = re.compile(r"current-(?P<process>\d+)-[0-9a-f]{8}")


def publish(folder: Folder, original: Original, *, keep_previous: bool) -> list[str]:
    """With ``keep_previous``, the old database stays for `diff`. Returns warnings."""
    require_unchanged(folder, original)
    with explaining_open_files(folder):
        flush(draft_path(folder))  # slow, so it comes before the last look at the original
        writer = _writing_process(folder)
        previous = folder.scratch / folder.previous_database.name
        if keep_previous:
            _duplicate(folder.database, previous, can_link=writer is None)
        process = _outliving_process(folder) or writer
        new = _shelter(folder, process) if process else draft_path(folder)

        require_unchanged(folder, original)
        warnings = [_set_aside(folder, file) for file in original.unreadable]
        if keep_previous:
            replace_durably(previous, folder.previous_database)
        _replace_database(folder, new)
    for shelter in folder.root.iterdir():
        if _SHELTER.fullmatch(shelter.name) and shelter != folder.database.resolve().parent:
            shutil.rmtree(shelter, ignore_errors=True)
    if writer:
        warnings.append(
            f"Process {writer}, perhaps a notebook, has the old database open for writing. It does "
            "not see this build, and whatever it writes from now on is lost. Close that "
            "connection, and connect again."
        )
    return warnings


def _replace_database(folder: Folder, new: Path) -> None:
    """The old log goes first: the draft has its changes already."""
    log, removed = Path(f"{folder.database}.wal"), folder.scratch / "old.wal"
    if log.exists():
        log.replace(removed)
    try:
        replace_durably(new, folder.database)
    except OSError:
        if removed.exists() and os.path.lexists(new):
            removed.replace(log)
        raise


def _duplicate(file: Path, target: Path, *, can_link: bool = True) -> None:
    if can_link:
        with suppress(OSError):  # a file system without hard links
            os.link(file.resolve(), target)
    if not target.exists():
        shutil.copyfile(file, target)


def _set_aside(folder: Folder, file: Path) -> str:
    kept = folder.root / f"unreadable-{datetime.now():%Y%m%d-%H%M%S-%f}{file.suffix}"
    _duplicate(file, kept)
    return (
        f"{file} could not be read, so the build went on without it. In case it holds tables of "
        f"your own, it is kept as {kept.name}. Delete that if you do not need it."
    )


def _writing_process(folder: Folder) -> int | None:
    """The process that has the database open for writing, which may be this one."""
    if not folder.database.exists():
        return None
    try:
        with reading(folder, allow_unfinished=True):
            return None
    except UnusableDatabaseError:
        return None
    except BusyError as error:
        if os.name != "posix":  # Windows would not replace the file
            raise
        named = re.search(r"PID ([1-9]\d*)", str(error))
        return int(named[1]) if named else os.getpid()


def _outliving_process(folder: Folder) -> int | None:
    """The process that an earlier build sheltered the database from, if it is still running."""
    shelter = _SHELTER.fullmatch(folder.database.resolve().parent.name)
    if shelter is None or os.name != "posix":
        return None
    try:
        os.kill(int(shelter["process"]), 0)  # signal 0 only asks whether it exists
    except ProcessLookupError:
        return None
    except PermissionError:  # it is another user's
        pass
    return int(shelter["process"])


def _shelter(folder: Folder, process: int) -> Path:
    """Move the draft into a new folder, and return a link that is ready to become the database."""
    file = Path(f"current-{process}-{uuid.uuid4().hex[:8]}", folder.database.name)
    link = folder.scratch / "link"
    try:
        link.symlink_to(file)
    except OSError as error:
        raise BusyError(
            f"Process {process}, perhaps a notebook, has {folder.database} open for writing. "
            "Close that connection, or open it with read_only=True, and build again."
        ) from error
    (folder.root / file).parent.mkdir()
    replace_durably(draft_path(folder), folder.root / file)
    return link
