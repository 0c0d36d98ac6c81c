"""From the paths that a user names to the files in them that `load` can read."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from capaxis._ingest.account import Account, printable
from capaxis._ingest.files.opening import Opener
from capaxis._ingest.files.table import NotDataError, Sheet
from capaxis._ingest.files.typed import ParquetSheet
from capaxis._ingest.layouts.layout import Layout
from capaxis._ingest.layouts.recognition import known_keys, recognise
from capaxis._ingest.options import LoadOptions
from capaxis._ingest.workspace import Workspace
from capaxis.errors import InputError

_NOT_DATA = (".md", ".py", ".ipynb", ".r", ".do", ".sas", ".sql", ".log", ".tex", ".pdf", ".json")
_HIDDEN = (".", "~$", "__MACOSX", "_SUCCESS", "_metadata", "_common_metadata")


@dataclass(frozen=True)
class Found:
    """A table of a known layout, and the user's files that hold it."""

    sheet: Sheet
    layout: Layout
    paths: tuple[Path, ...]

    @property
    def size(self) -> int:
        return sum(path.stat().st_size for path in self.paths)

    def sha256(self) -> str:
        """The file's, or for a partitioned table that of its files end to end."""
        digest = hashlib.sha256()
        for path in self.paths:
            with path.open("rb") as stream:
                while block := stream.read(2**22):
                    digest.update(block)
        return digest.hexdigest()


class Finder:
    """A file that the user names must be data. One in a folder or an archive may be skipped."""

    def __init__(self, workspace: Workspace, options: LoadOptions, account: Account) -> None:
        self._workspace, self._options, self._account = workspace, options, account
        self._opener = Opener(workspace, known_keys(options), self._skip)
        self._seen: set[Path] = set()

    def find(self, paths: Sequence[Path]) -> list[Found]:
        if not paths:
            raise InputError("Name the files or folders to load.")
        found: list[Found] = []
        for path in (Path(path).expanduser() for path in paths):
            if not path.exists():
                raise InputError(f"{printable(str(path))} does not exist. Check the path.")
            if path.resolve() in self._seen:
                continue
            here = self._in_folder(path) if path.is_dir() else self._in_file(path)
            if not here and not found:
                raise InputError(
                    f"{printable(str(path))} holds no file that capaxis knows. "
                    + " ".join(self._account.warnings[:5] or ["Name the files themselves."])
                )
            found += here
        return found

    def _in_folder(self, folder: Path) -> list[Found]:
        """Its files; and its subfolders, if they are partitions or it has no data of its own."""
        self._seen.add(folder.resolve())
        if _is_partitioned(folder):
            return self._as_one_table(folder)
        entries = _entries(folder)
        found = []
        for path in (entry for entry in entries if not entry.is_dir()):
            try:
                if path.suffix.lower() in _NOT_DATA:  # it may quote some rows
                    raise NotDataError(f"{printable(path.name)} is no data file.")
                found += [] if path.resolve() in self._seen else self._in_file(path)
            except NotDataError as error:
                self._skip(error)
        has_own_data = bool(found)
        for inner in (e for e in entries if e.is_dir() and e.resolve() not in self._seen):
            is_part = inner.name.isdecimal() or "=" in inner.name or inner.suffix == ".parquet"
            if (inner / "manifest.json").exists():
                self._account.warnings.append(f"Skipped {printable(inner.name)}, a warehouse.")
            elif has_own_data and not (is_part or _is_partitioned(inner)):
                self._account.warnings.append(
                    f"Skipped the subfolder {printable(inner.name)}. Name it to load it."
                )
            else:
                found += self._in_folder(inner)
        return found

    def _in_file(self, path: Path) -> list[Found]:
        name = printable(path.name)
        self._seen.add(path.resolve())
        if not path.is_file():
            raise NotDataError(f"{name} is a pipe, a device or a broken link. Save it as a file.")
        sheets = self._opener.open(path.resolve(), name)
        found = []
        for sheet in sheets:
            try:
                found.append(Found(sheet, recognise(sheet.header, self._options), (path,)))
                self._account.warnings += sheet.check_ending()
            except NotDataError as error:
                if len(sheets) == 1:
                    raise
                self._skip(error)
        if not found:
            raise NotDataError(f"{name} holds no file that capaxis knows. Unpack it and look.")
        return found

    def _as_one_table(self, folder: Path) -> list[Found]:
        paths = _files_below(folder.resolve())
        sheet = ParquetSheet(paths, printable(folder.name), self._workspace, is_partitioned=True)
        return [Found(sheet, recognise(sheet.header, self._options), tuple(paths))]

    def _skip(self, error: NotDataError) -> None:
        self._account.warnings.append(f"Skipped: {error}")


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith(_HIDDEN))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check the folder.") from error


def _files_below(folder: Path) -> list[Path]:
    return [
        path
        for entry in _entries(folder)
        for path in (_files_below(entry) if entry.is_dir() else [entry])
        if entry.is_dir() or entry.suffix.lower() in (".parquet", ".pq", "")
    ]


def _is_partitioned(folder: Path) -> bool:
    """Whether it holds Parquet files in `key=value` folders or Spark's parts, and nothing else."""
    return all(
        "=" in entry.name if entry.is_dir() else entry.match("part-[0-9]*.parquet")
        for entry in _entries(folder)
    ) and bool(_files_below(folder))
