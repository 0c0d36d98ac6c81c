"""The manifest's history: where the rows came from, committing a load, and taking one back."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from capaxis._ingest.base.account import LoadSummary, listed
from capaxis._ingest.base.cover import Cover
from capaxis._store.built_files import kept_files
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import Inputs, Manifest, Source, read_manifest, write_manifest
from capaxis.errors import InputError

UNDO_DEPTH = 3


def commit(folder: Folder, manifest: Manifest, inputs: Inputs) -> None:
    """Make ``inputs`` current. Their files must be in place."""
    _publish(folder, Manifest(inputs, (manifest.current, *manifest.earlier)[:UNDO_DEPTH]))


def undo(folder: Folder) -> LoadSummary:
    """Take back the last load that changed anything. Its files stay until the next such load."""
    if not folder.manifest.exists():
        raise InputError(f"Nothing was loaded into {folder.root}, so there is nothing to undo.")
    with writing(folder, "undo"):
        manifest = read_manifest(folder)
        if not manifest.earlier:
            raise InputError(
                f"There is no load left to undo in {folder.root}; the last {UNDO_DEPTH} can be "
                "taken back. Load the files that you want with --mode replace."
            )
        restored, *earlier = manifest.earlier
        _publish(folder, Manifest(restored, tuple(earlier), (manifest.current, *manifest.undone)))
    lines = (
        f"Took back {_step(restored, manifest.current)}, the last that changed anything.",
        "`capaxis redo` brings it back, until the next load.",
    )
    return LoadSummary(lines, (), has_changed=True)


def redo(folder: Folder) -> LoadSummary:
    """Bring back what the last `undo` took back."""
    nothing = InputError(
        f"There is nothing to redo in {folder.root}. `capaxis redo` brings back what `capaxis "
        "undo` took back, but only until the next load."
    )
    if not folder.manifest.exists():
        raise nothing
    with writing(folder, "redo"):
        manifest = read_manifest(folder)
        if not manifest.undone:
            raise nothing
        restored, *undone = manifest.undone
        _publish(folder, Manifest(restored, (manifest.current, *manifest.earlier), tuple(undone)))
    return LoadSummary(
        (f"Brought back {_step(manifest.current, restored)}.",), (), has_changed=True
    )


def _step(before: Inputs, after: Inputs) -> str:
    """What led from one state to the next, in words. A load's sources come last in its state."""
    known = {(source.name, source.sha256) for source in before.sources}
    names = [source.name for source in after.sources if (source.name, source.sha256) not in known]
    gone = {s.series for s in before.sources} - {s.series for s in after.sources}
    if gone and not names:
        return f"the unloading of {listed(sorted(gone))}"
    return f"the load of {listed(dict.fromkeys(names or [s.name for s in after.sources[-1:]]))}"


def lasting_warnings(stored: Inputs, remaining: Sequence[Source]) -> list[str]:
    """The doubts about files that still have rows."""
    return [w for w in stored.warnings if any(w.startswith(f"{s.name}: ") for s in remaining)]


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


def remove_unnamed_files(folder: Folder, manifest: Manifest) -> None:
    """Delete the raw files that no state or build needs, such as any that a killed load left."""
    states = (manifest.current, *manifest.earlier, *manifest.undone)
    named = {file.path for inputs in states for file in inputs.files}
    named |= set(kept_files(folder).values())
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
