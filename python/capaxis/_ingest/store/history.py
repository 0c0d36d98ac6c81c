"""The manifest's history: where the rows came from, committing a load, and taking one back."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from capaxis._ingest.base.account import LoadSummary, listed
from capaxis._ingest.base.cover import Cover
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import Inputs, Manifest, Source, read_manifest, write_manifest
from capaxis.errors import InputError

UNDO_DEPTH = 3


def commit(folder: Folder, manifest: Manifest, inputs: Inputs) -> None:
    """Make ``inputs`` current. Their files must be in place."""
    _publish(folder, Manifest(inputs, (manifest.current, *manifest.earlier)[:UNDO_DEPTH]))


def undo(folder: Folder) -> LoadSummary:
    """Take back the last load that changed anything."""
    if not folder.manifest.exists():
        raise InputError(f"Nothing was loaded into {folder.root}, so there is nothing to undo.")
    with writing(folder, "undo"):
        manifest = read_manifest(folder)
        if not manifest.earlier:
            raise InputError(
                f"There is no load left to undo in {folder.root}; the last {UNDO_DEPTH} can be "
                "taken back. Load the files that you want over the ones that are there."
            )
        restored, *earlier = manifest.earlier
        _publish(folder, Manifest(restored, tuple(earlier)))
    before = {(source.name, source.sha256) for source in restored.sources}
    names = [s.name for s in manifest.current.sources if (s.name, s.sha256) not in before]
    line = f"Took back the last load{f' ({listed(dict.fromkeys(names))})' if names else ''}."
    return LoadSummary((line,), (), has_changed=True)


def remaining_sources(
    old: Sequence[Source], new: Sequence[Source], replaced: Mapping[str, Cover]
) -> list[Source]:
    """The old sources that still have rows, with the dates left to them.

    ``replaced`` gives, for a series, the dates on which nothing old remains.
    """
    remaining = []
    for source in old:
        if source in new or (source.series in replaced and not source.first_date):
            continue
        if left := _outside(source, replaced.get(source.series, Cover())):
            remaining.append(left)
    return remaining


def cover_of(sources: Iterable[Source]) -> Cover:
    return Cover.of(_span(source) for source in sources if source.first_date)


def remove_unnamed_files(folder: Folder, manifest: Manifest) -> None:
    """Delete the raw files that no state names, including any that a killed load left."""
    named = {file.path for inputs in (manifest.current, *manifest.earlier) for file in inputs.files}
    for path in folder.raw_files():
        if path.relative_to(folder.root).as_posix() not in named:
            with suppress(OSError):  # Windows will not delete an open file; the next load does
                path.unlink()


def _publish(folder: Folder, manifest: Manifest) -> None:
    write_manifest(folder, manifest)
    remove_unnamed_files(folder, manifest)


def _span(source: Source) -> tuple[date, date]:
    return date.fromisoformat(source.first_date or ""), date.fromisoformat(source.last_date or "")


def _outside(source: Source, cover: Cover) -> Source | None:
    if not cover.spans:
        return source
    first, last = _span(source)
    for start, end in cover.spans:
        if start <= first <= end:
            first = end + timedelta(1)
        if start <= last <= end:
            last = start - timedelta(1)
    return replace(source, first_date=str(first), last_date=str(last)) if first <= last else None
