"""Write several files into a user's folder, all or none: a report, or an export.

The files are drafted in a hidden folder there, and then change places with the old ones. Whatever
stops that, the old files return: at once, or after a kill when the folder is next written to.
"""

import errno
import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from capaxis._store.folder import replace_durably
from capaxis.errors import BusyError, InputError


@dataclass(frozen=True)
class Output:
    """A folder that nobody else is writing to. Put the new files in ``draft``, and `publish`."""

    folder: Path

    @property
    def draft(self) -> Path:
        return self._work / "new"

    def drafted(self) -> list[str]:
        return _files_in(self.draft)

    def publish(self, index: str, *, remove: Iterable[str] = ()) -> None:
        """Put the drafted files in place, and delete those in ``remove``.

        ``index`` is the file that describes the others. It leaves first and arrives last, so it
        never lies beside files of which it is not true.
        """
        new = sorted(self.drafted(), key=lambda name: name == index)
        journal = self._work / "journal"
        journal.write_text(json.dumps({name: _stamp(self.draft / name) for name in new}))
        replace_durably(journal, self._journal)
        for name in dict.fromkeys([index, *new, *remove]):
            if (self.folder / name).is_file():
                (self._attic / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).replace(self._attic / name)
        for name in new:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            replace_durably(self.draft / name, self.folder / name, like=self._attic / name)
        self._journal.unlink()

    def clear_up(self) -> None:
        """Take back a `publish` that did not end, and delete the draft."""
        if self._journal.exists():
            stamps = json.loads(self._journal.read_text())
            for name, stamp in reversed(stamps.items()):
                placed = self.folder / name
                if not (self.draft / name).exists() and _stamp(placed) == stamp:
                    placed.replace(self.draft / name)
            index = list(stamps)[-1]
            for name in sorted(_files_in(self._attic), key=lambda name: name == index):
                if not (self.folder / name).exists():
                    (self._attic / name).replace(self.folder / name)
            self._journal.unlink()
        shutil.rmtree(self._work, ignore_errors=True)

    @property
    def _work(self) -> Path:
        return self.folder / ".capaxis-draft"

    @property
    def _attic(self) -> Path:
        return self._work / "old"

    @property
    def _journal(self) -> Path:
        """It lists the new files, and exists only while files are changing places."""
        return self._work / "journal.json"


@contextmanager
def writing_into(folder: Path) -> Iterator[Output]:
    """Make and lock the folder, and explain any failure to write there."""
    output, lock = Output(folder), folder / ".capaxis-draft.lock"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(lock, timeout=0):
            try:
                output.clear_up()
                output.draft.mkdir(parents=True)
                yield output
            finally:
                output.clear_up()
                with suppress(OSError):
                    lock.unlink()
    except Timeout:
        raise BusyError(
            f"Another export or report is writing to {folder}. Wait for it to end, or name "
            "another folder."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {_cause_and_fix(error)}") from error


def _cause_and_fix(error: OSError) -> str:
    if error.errno in {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}:
        return "its disk is full. Free some space, or name another folder."
    if isinstance(error, PermissionError):
        return (
            f"{error.strerror}. Name a folder that you may write to, or close any program that "
            "has its files open."
        )
    return f"{error.strerror or error}. Name another folder."


def _files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if not path.is_dir())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _stamp(file: Path) -> list[int] | None:
    """It survives a move, but not an edit."""
    return [file.stat().st_size, file.stat().st_mtime_ns] if file.is_file() else None
