"""Make the draft the database, in one step."""

import os
import shutil
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from capaxis._build.draft import (
    Original,
    draft_path,
    explaining_open_files,
    keeping_writers_out,
    require_unchanged,
)
from capaxis._store.folder import Folder, flush, replace_durably


def publish(folder: Folder, original: Original, *, keep_previous: bool) -> list[str]:
    """With ``keep_previous``, the old build's small tables stay for `diff`. Returns warnings."""
    require_unchanged(folder, original)
    with explaining_open_files(folder), ExitStack() as lock:
        flush(draft_path(folder))  # slow, so it comes before the last look at the original
        warnings = [_set_aside(folder, file) for file in original.unreadable]
        previous = original.previous.result() if keep_previous and original.previous else None

        lock.enter_context(keeping_writers_out(folder))
        require_unchanged(folder, original)
        if os.name != "posix":  # Windows replaces no open file, and so needs no lock
            lock.close()
        if previous:
            replace_durably(previous, folder.previous_database, like=folder.database)
        # A log that could be read is in the database by now. DuckDB would apply any other to the
        # new file.
        Path(f"{folder.database}.wal").unlink(missing_ok=True)
        replace_durably(draft_path(folder), folder.database)
    for former_home in folder.root.glob("current-[0-9]*-????????"):  # of a database of format 2
        shutil.rmtree(former_home, ignore_errors=True)
    return warnings


def _set_aside(folder: Folder, file: Path) -> str:
    kept = folder.root / f"unreadable-{datetime.now():%Y%m%d-%H%M%S-%f}{file.suffix}"
    replace_durably(shutil.copyfile(file, folder.scratch / kept.name), kept, like=file)
    return (
        f"{file} could not be read, so the build went on without it. In case it holds tables of "
        f"your own, it is kept as {kept.name}. Delete that if you do not need it."
    )
