"""One writer at a time. The operating system frees the lock when its holder dies."""

import os
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from filelock import FileLock, Timeout

from capaxis._store.folder import Folder, keep_out_of_git
from capaxis._store.migration import migrate_raw_files
from capaxis._store.resources import explaining_exhaustion
from capaxis.errors import BusyError, InputError


@contextmanager
def writing(folder: Folder, job: str) -> Iterator[None]:
    """Hold the writer's lock for ``job`` (such as "load"), with an empty ``folder.scratch``."""
    folder.require_writable_path()
    lock = FileLock(folder.internal / "writer.lock", timeout=0)
    holder = folder.internal / "writer.txt"
    try:
        folder.internal.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        who = "another process"
        with suppress(OSError):
            who = holder.read_text(encoding="utf-8") or who
        raise BusyError(
            f"The warehouse in {folder.root} is busy with {who}. Wait for it to end, or stop it."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder.root}: {error.strerror}. "
            "Choose another folder with --warehouse or $CAPAXIS_WAREHOUSE."
        ) from error
    try:
        with explaining_exhaustion(folder):
            shutil.rmtree(folder.scratch, ignore_errors=True)
            folder.scratch.mkdir(mode=_scratch_mode(folder))
            keep_out_of_git(folder)
            holder.write_text(
                f"`capaxis {job}` (process {os.getpid()} on {socket.gethostname()}, "
                f"since {datetime.now():%Y-%m-%d %H:%M:%S})",
                encoding="utf-8",
            )
            migrate_raw_files(folder)
            yield
    finally:
        shutil.rmtree(folder.scratch, ignore_errors=True)
        lock.release()


def _scratch_mode(folder: Folder) -> int:
    """Drafts hold the same rows as the database, so whoever may not read it is kept out."""
    mode = folder.database.stat().st_mode if folder.database.exists() else 0o666
    return 0o700 | (0o070 if mode & 0o040 else 0) | (0o007 if mode & 0o004 else 0)
