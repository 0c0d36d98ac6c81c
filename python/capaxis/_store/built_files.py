"""The raw files of the last two builds, where `diff` finds changes. No load deletes them."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from capaxis._store.folder import Folder, replace_durably
from capaxis._store.manifest import read_manifest

Checksums = Mapping[str, str]  # by table/part, as in `build_info`


def kept_files(folder: Folder) -> dict[str, str]:
    """Each one's path within the folder, by its ``table/part checksum``."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(_record(folder).read_bytes()))
    return {}


def keep_files(folder: Folder, new: Checksums, previous: Checksums | None) -> None:
    """Without ``previous``, what is kept stays so. The caller holds the writer's lock."""
    known = _known_files(folder)
    keys = [*_keys(new), *(kept_files(folder) if previous is None else _keys(previous))]
    draft = folder.scratch / _record(folder).name
    draft.write_text(json.dumps({key: known[key] for key in keys if key in known}), "utf-8")
    replace_durably(draft, _record(folder))


def find_raw_files(folders: Sequence[Folder], checksums: Checksums) -> dict[str, Path | None]:
    """Where each of a build's raw files is, or None if none of the folders has it any more."""
    paths = {
        key: folder.root / path
        for folder in folders
        for key, path in _known_files(folder).items()
        if (folder.root / path).exists()
    }
    return dict(zip(checksums, map(paths.get, _keys(checksums)), strict=True))


def _known_files(folder: Folder) -> dict[str, str]:
    manifest = read_manifest(folder)
    states = (manifest.current, *manifest.earlier, *manifest.undone)
    files = (file for inputs in states for file in inputs.files)
    return kept_files(folder) | {f"{f.table}/{f.part} {f.checksum}": f.path for f in files}


def _keys(checksums: Checksums) -> list[str]:
    return [f"{name} {checksum}" for name, checksum in checksums.items()]


def _record(folder: Folder) -> Path:
    return folder.internal / "built_files.json"
