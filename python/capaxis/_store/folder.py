"""Where things live in a warehouse folder, and how a file there is replaced safely."""

import os
from dataclasses import dataclass
from pathlib import Path

from capaxis.errors import InputError


@dataclass(frozen=True)
class Folder:
    """One market's data folder. It need not exist yet."""

    root: Path

    @classmethod
    def locate(cls, path: str | os.PathLike[str] | None = None) -> "Folder":
        """Take ``path``, else ``$CAPAXIS_WAREHOUSE``, else ``./warehouse``."""
        root = Path(path or os.environ.get("CAPAXIS_WAREHOUSE") or "warehouse")
        root = root.expanduser().resolve()
        try:
            str(root).encode()
        except UnicodeEncodeError:
            shown = os.fsencode(root).decode(errors="backslashreplace")
            raise InputError(
                f"The path {shown} is not valid UTF-8, and DuckDB cannot open such a path. "
                "Rename the folder, or name another one with --warehouse."
            ) from None
        if root.exists() and not root.is_dir():
            raise InputError(
                f"{root} is a file, but a warehouse is a folder. "
                "Name the folder that holds capaxis.duckdb, or a new one."
            )
        return cls(root)

    @property
    def manifest(self) -> Path:
        return self.root / "manifest.json"

    @property
    def settings(self) -> Path:
        return self.root / "settings.json"

    @property
    def raw(self) -> Path:
        return self.root / "raw"

    def raw_files(self) -> list[Path]:
        """Every file that a load has stored, whether or not the manifest names it."""
        return list(self.raw.glob("*/*-????????????????????????.parquet"))

    @property
    def database(self) -> Path:
        return self.root / "capaxis.duckdb"

    @property
    def previous_database(self) -> Path:
        """The build before the last one that changed anything, kept for ``diff``."""
        return self.root / "previous.duckdb"

    @property
    def internal(self) -> Path:
        """Locks, dbt's artifacts and half-finished downloads. Safe to delete when idle."""
        return self.root / ".capaxis"

    @property
    def scratch(self) -> Path:
        """The current writer's temporary files, emptied whenever the lock changes hands."""
        return self.internal / "scratch"


def flush(file: Path) -> None:
    """Wait until the file's contents are on the disk."""
    with file.open("r+b") as written:
        os.fsync(written.fileno())


def replace_durably(source: Path, target: Path) -> None:
    """Rename ``source`` over ``target`` so that a crash leaves one or the other, whole."""
    if not source.is_symlink():
        flush(source)
    source.replace(target)
    if os.name == "posix":
        directory = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(directory)
        finally:
            os.close(directory)
