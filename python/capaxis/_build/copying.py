"""Copy a file of gigabytes that will have to be on the disk soon."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

_PIECE = 64 * 2**20


def copy_large_file(source: Path, target: Path) -> None:
    """As `shutil.copyfile`, which also explains any failure."""
    with suppress(OSError):
        if _copied_by_linux(source, target):
            return
    shutil.copyfile(source, target)


def _copied_by_linux(source: Path, target: Path) -> bool:
    """Btrfs and XFS then share the blocks. Elsewhere the disk writes while we copy, not after."""
    if sys.platform != "linux" or not hasattr(os, "copy_file_range"):
        return False
    with source.open("rb") as old, target.open("wb") as new:
        done = 0
        while size := os.copy_file_range(old.fileno(), new.fileno(), _PIECE):
            os.posix_fadvise(new.fileno(), done, size, os.POSIX_FADV_DONTNEED)  # starts the writing
            done += size
        return done == os.fstat(old.fileno()).st_size  # some file systems stop early
