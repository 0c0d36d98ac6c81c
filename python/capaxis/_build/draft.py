"""The copy of the database that a build works on, and its atomic publication."""

import os
import shutil
from pathlib import Path

from capaxis._store.folder import Folder, replace_durably
from capaxis.errors import BusyError


def draft_path(folder: Folder) -> Path:
    """It has the database's own file name, from which dbt takes the catalog's."""
    return folder.scratch / folder.database.name


def copy_to_draft(folder: Folder) -> None:
    """Copy the database as of its last checkpoint. No reader is disturbed, or waited for."""
    before = folder.database.stat().st_mtime_ns
    shutil.copyfile(folder.database, draft_path(folder))
    if folder.database.stat().st_mtime_ns != before:
        raise BusyError(
            f"{folder.database} is being written, probably by a plain `dbt build`. "
            "Wait for it to end, or stop it."
        )


def publish(folder: Folder, *, keep_previous: bool) -> None:
    """Make the draft the database. With ``keep_previous``, the old one stays for `diff`."""
    if keep_previous:
        kept = folder.scratch / folder.previous_database.name
        try:
            os.link(folder.database, kept)
        except OSError:  # a file system without hard links
            shutil.copyfile(folder.database, kept)
        replace_durably(kept, folder.previous_database)
    # DuckDB would replay the old file's write-ahead log into the new one.
    Path(f"{folder.database}.wal").unlink(missing_ok=True)
    try:
        replace_durably(draft_path(folder), folder.database)
    except PermissionError as error:  # Windows replaces no file that is open
        raise BusyError(
            f"{folder.database} is open in another program. Close it there, and build again."
        ) from error
