"""`load` from end to end: find the files, stage them, merge them, commit."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from capaxis._ingest.account import Account, LoadSummary
from capaxis._ingest.discovery import Finder, Found
from capaxis._ingest.layouts.layout import LAYOUT_OPTIONS
from capaxis._ingest.merging import Merger
from capaxis._ingest.options import LoadOptions
from capaxis._ingest.staging import Batch, stage
from capaxis._ingest.vintages import history
from capaxis._ingest.vintages.draft import Draft
from capaxis._ingest.vintages.duplicates import collapse_batches
from capaxis._ingest.workspace import Workspace, open_workspace
from capaxis._progress import Update, progress_bar
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import read_manifest, write_manifest
from capaxis._store.orphans import require_manifest_if_used
from capaxis.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_READING_SHARE = 0.8  # of a large load's time


def load(folder: Folder, paths: Sequence[Path], options: LoadOptions) -> LoadSummary:
    """Load files and folders as one vintage. If anything is refused, nothing stored changes."""
    account = Account()
    with (
        writing(folder, "load"),
        open_workspace(folder.scratch) as workspace,
        progress_bar() as update,
    ):
        require_manifest_if_used(folder)
        manifest = read_manifest(folder)
        history.remove_unnamed_files(folder, manifest)
        draft = Draft(folder, manifest.current.files, workspace)
        update("Opening the files", 0)
        found = Finder(workspace, options, account).find(paths)
        batches = _stage_all(found, workspace, options, update)

        update("Checking and storing", _READING_SHARE)
        merger = Merger(draft, manifest.current, account, allow_gaps=options.allow_gaps)
        inputs = merger.merge(batches)
        has_changed = bool(draft.lost) or inputs.checksums != manifest.current.checksums
        if has_changed:
            if not folder.manifest.exists():  # so that what a kill leaves is known to be stray
                write_manifest(folder, manifest)
            draft.move_into_place()
            merger.registry.save()
            history.commit(folder, manifest, inputs)
        else:
            account.lines.append("All of this was loaded already, so nothing changed.")
    return account.close(has_changed=has_changed)


def read_factor_file(path: Path, *, units: str | None) -> "pd.DataFrame":
    """A user's factors in the raw `factors` columns, as provider `file`. Nothing is stored.

    The frame's ``attrs`` hold `is_synthetic` and a list of `warnings`.
    """
    account, options = Account(), LoadOptions(provider="file", units=units)
    with (
        tempfile.TemporaryDirectory(prefix="capaxis-") as scratch,
        open_workspace(Path(scratch)) as workspace,
    ):
        batches = [
            stage(found, workspace, options)
            for found in Finder(workspace, options, account).find([path])
        ]
        rows = collapse_batches(workspace, batches, account)
        frame = workspace.connection.execute(f"from {rows} where ret is not null order by all").df()
    doubts = [f"{batch.source.name}: {doubt}" for batch in batches for doubt in batch.doubts]
    frame.attrs["is_synthetic"] = any(batch.source.is_synthetic for batch in batches)
    frame.attrs["warnings"] = [*account.warnings, *doubts]
    return frame


def _stage_all(
    found: Sequence[Found], workspace: Workspace, options: LoadOptions, update: Update
) -> list[Batch]:
    has_users_file = any(item.layout.takes_map for item in found)
    if options.map and not has_users_file:
        raise InputError(
            f"--map does not apply to {found[0].sheet.header.file_name}, which is "
            f"{found[0].layout.kind}. Load it without --map."
        )
    for option, files in LAYOUT_OPTIONS.items():
        if getattr(options, option) and not any(option in item.layout.takes for item in found):
            raise InputError(
                f"--{option} is for {files}, and {found[0].sheet.header.file_name} is "
                f"{found[0].layout.kind}. Load it without --{option}."
            )
    # Beside a user's own file, a provider's is taken as it is distributed.
    providers_options = (
        replace(options, map={}, units=None, where=None) if has_users_file else options
    )
    total, done, batches = sum(item.size for item in found), 0.0, []
    for item in found:
        step, share = f"Reading {item.sheet.header.file_name}", _READING_SHARE * item.size / total
        report = partial(_report, update, step, done, share)
        report(0)
        item_options = options if item.layout.takes_map else providers_options
        batches.append(stage(item, workspace, item_options, report))
        done += share
    return batches


def _report(update: Update, step: str, start: float, share: float, fraction: float) -> None:
    update(step, start + share * fraction)
