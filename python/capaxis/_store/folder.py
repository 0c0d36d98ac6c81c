"""Where things live in a warehouse folder, and how a file there is replaced safely."""

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from capaxis.errors import InputError

# Only our own names, because a warehouse may share its folder with the user's code.
_GITIGNORE = """\
# capaxis: these hold the loaded rows, which may be licensed.
/raw/
/manifest.json
/identifiers.parquet
/capaxis.duckdb*
/previous.duckdb*
/unreadable-*
/current-*/capaxis.duckdb*
/spark/capaxis-*/
/.capaxis/
"""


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

    def require_writable_path(self) -> None:
        """DuckDB takes a ? for the start of options, and a backslash for a folder's end."""
        for name in self.root.parts[1:]:
            if marks := sorted(set(name) & set("?\\")):
                raise InputError(
                    f"DuckDB cannot write a database in {self.root}, because the folder {name} "
                    f"has {' and '.join(marks)} in its name. Rename it, or name another folder."
                )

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
        """The small tables of the build before the last change, kept for ``diff``."""
        return self.root / "previous.duckdb"

    @property
    def internal(self) -> Path:
        """Locks, dbt's artifacts and half-finished downloads. Safe to delete when idle."""
        return self.root / ".capaxis"

    @property
    def scratch(self) -> Path:
        """The current writer's temporary files, emptied whenever the lock changes hands."""
        return self.internal / "scratch"


def keep_out_of_git(folder: Folder) -> None:
    """Add our lines to the folder's .gitignore, once. The user may then edit them."""
    file = folder.root / ".gitignore"
    with suppress(OSError):  # a folder that we may only read
        if not (file.exists() and b"# capaxis:" in file.read_bytes()):
            with file.open("a", encoding="utf-8") as lines:
                lines.write("\n" * bool(lines.tell()) + _GITIGNORE)


def copy_permissions(model: Path, file: Path) -> None:
    """Give ``file`` the mode and the group of ``model``, if there is one, and we may."""
    with suppress(OSError):
        shutil.copymode(model, file)
        if os.name == "posix":
            os.chown(file, -1, model.stat().st_gid)


def flush(file: Path) -> None:
    """Wait until the file's contents are on the disk."""
    with file.open("r+b") as written:
        os.fsync(written.fileno())


def replace_durably(source: Path, target: Path, *, like: Path | None = None) -> None:
    """Rename ``source`` over ``target`` so that a crash leaves one or the other, whole.

    It takes the permissions of ``like``, or else of the file that it replaces.
    """
    flush(source)
    copy_permissions(like or target, source)
    source.replace(target)
    if os.name == "posix":
        directory = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(directory)
        finally:
            os.close(directory)
