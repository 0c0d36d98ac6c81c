"""The manifest: which raw files are current, and where they came from.

Raw files never change, so replacing this one file commits a load. dbt reads it too
(`macros/sources/`).
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from capaxis._store.folder import Folder, replace_durably
from capaxis._version import FORMAT_VERSION
from capaxis.errors import InputError


@dataclass(frozen=True)
class RawFile:
    """One Parquet file of a raw table."""

    table: str
    part: str  # the year, in a table of stock rows
    path: str  # relative to the warehouse, with forward slashes
    checksum: str  # of the rows, whatever their order and the file they came from
    rows: int
    first_date: str | None = None
    last_date: str | None = None


@dataclass(frozen=True)
class Source:
    """A user's file that some current rows came from."""

    name: str
    kind: str  # what `load` took it for, in words
    sha256: str
    series: str  # what it holds, such as "stocks" or "ff3 daily"
    first_date: str | None = None
    last_date: str | None = None
    vintage: str | None = None
    is_synthetic: bool = False


@dataclass(frozen=True)
class Inputs:
    """Everything that is loaded at one moment."""

    files: tuple[RawFile, ...] = ()
    sources: tuple[Source, ...] = ()
    allows_gaps: bool = False
    warnings: tuple[str, ...] = ()  # doubts about the loaded data, which every result repeats

    @property
    def checksums(self) -> dict[str, str]:
        """Each file's checksum by ``table/part``, as `build_info` records them."""
        return {f"{file.table}/{file.part}": file.checksum for file in self.files}

    @property
    def is_synthetic(self) -> bool:
        return any(source.is_synthetic for source in self.sources)


@dataclass(frozen=True)
class Manifest:
    """The current inputs, and those that `undo` and `redo` can return to, the nearest first."""

    current: Inputs = Inputs()
    earlier: tuple[Inputs, ...] = ()
    undone: tuple[Inputs, ...] = ()


def read_manifest(folder: Folder) -> Manifest:
    """Read the manifest, which is empty if nothing was ever loaded."""
    try:
        document = json.loads(folder.manifest.read_text(encoding="utf-8"))
        require_known_format(document["format_version"], folder)
        others = (document["earlier"], document.get("undone", ()))
        return Manifest(_inputs(document["current"]), *(tuple(map(_inputs, o)) for o in others))
    except FileNotFoundError:
        return Manifest()
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{folder.manifest} is damaged, or is not a capaxis manifest ({error!r}). "
            "Restore it from a backup, or load the files again into a new folder."
        ) from error


def write_manifest(folder: Folder, manifest: Manifest) -> None:
    """Replace the manifest atomically. The caller holds the writer's lock."""
    draft = folder.scratch / folder.manifest.name
    document = {"format_version": FORMAT_VERSION, **asdict(manifest)}
    draft.write_text(json.dumps(document, indent=1), encoding="utf-8")
    replace_durably(draft, folder.manifest)


def damaged_files(folder: Folder, inputs: Inputs) -> list[RawFile]:
    """The raw files that are missing or cut short. It reads only each file's footer."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    def is_whole(file: RawFile) -> bool:
        try:
            with (folder.root / file.path).open("rb") as stream:
                return bool(pq.read_metadata(stream).num_rows == file.rows)
        except PermissionError:
            raise
        except (OSError, pa.ArrowException):
            return False

    return [file for file in inputs.files if not is_whole(file)]


def describe_damage(folder: Folder, files: Sequence[RawFile]) -> str:
    """What is wrong with these raw files, and how to repair them."""
    file = files[0]
    dates = f" from {file.first_date} to {file.last_date}" if file.first_date else ""
    others = f" So are {len(files) - 1:,} more raw files." if len(files) > 1 else ""
    return (
        f"{folder.root / file.path} is missing or damaged. It held {file.rows:,} rows of "
        f"{file.table}{dates}.{others} Run `capaxis load` again on the files that the rows came "
        "from, or restore raw/ from a backup."
    )


def require_known_format(format_version: int, folder: Folder) -> None:
    """Refuse a warehouse that a later release wrote."""
    if format_version > FORMAT_VERSION:
        raise InputError(
            f"The warehouse in {folder.root} has format {format_version}, and this capaxis knows "
            f"formats up to {FORMAT_VERSION}. Upgrade capaxis to open it."
        )


def _inputs(document: dict[str, Any]) -> Inputs:
    return Inputs(
        files=tuple(RawFile(**file) for file in document["files"]),
        sources=tuple(Source(**source) for source in document["sources"]),
        allows_gaps=document["allows_gaps"],
        warnings=tuple(document["warnings"]),
    )
