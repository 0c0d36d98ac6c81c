"""`load` from end to end: find the files, stage them, merge them, commit."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

from capaxis._ingest.base.account import Journal, LoadSummary
from capaxis._ingest.base.options import MODES, Given, LoadOptions
from capaxis._ingest.base.series_tables import SERIES_TABLES
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import Workspace, open_workspace
from capaxis._ingest.checks.alignment import require_factors_in_step, require_in_step
from capaxis._ingest.checks.duplicates import collapse_batches
from capaxis._ingest.checks.filler import without_filler
from capaxis._ingest.checks.values import check_values
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.layouts.discovery import Finder
from capaxis._ingest.layouts.found import Found
from capaxis._ingest.layouts.layout import LAYOUT_OPTIONS
from capaxis._ingest.read.opening import Findings
from capaxis._ingest.staging import stage
from capaxis._ingest.store import history
from capaxis._ingest.store.comparison import NeedsModeError
from capaxis._ingest.store.draft import Draft
from capaxis._ingest.store.merging import Merger
from capaxis._ingest.store.names import settle_names
from capaxis._progress import Update, progress_bar
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import read_manifest, write_manifest
from capaxis._store.orphans import require_manifest_if_used
from capaxis._store.sorts import SIZE
from capaxis.errors import InputError

_READING_SHARE = 0.8  # of a large load's time
_MOST_FILES_READ_APART = 100
_MOST_FILES_SHOWN = 10


def load(folder: Folder, inputs: Sequence[Given], options: LoadOptions) -> LoadSummary:
    """Load files, folders and frames as one vintage. A refusal changes nothing stored."""
    journal = Journal()
    with (
        writing(folder, "load"),
        open_workspace(folder.scratch) as workspace,
        progress_bar() as update,
    ):
        require_manifest_if_used(folder)
        manifest = read_manifest(folder)
        history.remove_unnamed_files(folder, manifest)
        draft = Draft(folder, manifest.current.files, workspace)
        options = settle_names(draft, options, journal)
        if options.mode != "replace":
            workspace.stored.update({table: draft.rows(table) for table in SERIES_TABLES})
            options = replace(options, may_be_correction=any(map(draft.parts, STOCK_SHAPES)))
        batches = read_batches(inputs, workspace, options, journal, update)

        update("Checking and storing", _READING_SHARE)
        merger = Merger(draft, manifest.current, options, journal)
        try:
            merged = merger.merge(batches)
        except NeedsModeError as error:
            merge, replacement = (_command(folder, inputs, options, mode) for mode in MODES)
            raise InputError(
                f"{error}\nIf it corrects or adds to what is stored: {merge}"
                f"\nIf it is a new export: {replacement}"
            ) from error
        require_factors_in_step(draft, batches)
        has_changed = draft.has_repairs or merged.checksums != manifest.current.checksums
        if has_changed:
            if not folder.manifest.exists():  # so that what a kill leaves is known to be stray
                write_manifest(folder, manifest)
            draft.move_into_place()
            merger.registry.save()
            history.commit(folder, manifest, merged)
        else:
            journal.lines.append("All of this was loaded already, so nothing changed.")
    return journal.close(has_changed=has_changed)


def _command(folder: Folder, inputs: Sequence[Given], options: LoadOptions, mode: str) -> str:
    """This load again, with a mode."""
    if not all(isinstance(given, Path) for given in (*inputs, *options.wide.values())):
        return f'load it again with mode="{mode}" (--mode {mode}).'
    if len(inputs) > _MOST_FILES_SHOWN:
        return f"run the same command with --mode {mode}."
    words = ["capaxis", "load", *map(str, inputs)]
    for name in (f.name for f in fields(options) if f.name != "may_be_correction"):
        flag, value = f"--{name.replace('_', '-')}", getattr(options, name)
        if isinstance(value, Mapping):
            words += [word for key in value for word in (flag, f"{key}={value[key]}")]
        elif value is True:
            words.append(flag)
        elif value:
            for each in value if isinstance(value, tuple | list) else [value]:
                words += [flag, "size" if (name, each) == ("sort", SIZE) else str(each)]
    if folder != Folder.locate():
        words += ["--warehouse", str(folder.root)]
    return f"`{shlex.join([*words, '--mode', mode])}`"


def read_batches(
    inputs: Sequence[Given],
    workspace: Workspace,
    options: LoadOptions,
    journal: Journal,
    update: Update = lambda step, done: None,
) -> list[Batch]:
    update("Opening the files", 0)
    finder = Finder(workspace, options)
    with finder.explaining():
        found = finder.find(inputs)
        _require_options_apply(found, options)
        batches = _stage_all(found, workspace, options, update)
    _require_sheets_agree(batches, finder.findings, workspace)
    journal.lines += finder.findings.notes
    journal.warnings += [*finder.warnings(), *(n for batch in batches for n in batch.notices)]
    for batch in batches:
        check_values(workspace, batch, journal)
        require_in_step(workspace, batch)
    return without_filler(workspace, batches, journal)


def _require_options_apply(found: Sequence[Found], options: LoadOptions) -> None:
    name, kind = found[0].sheet.header.file_name, found[0].layout.kind
    if options.map and not any(item.layout.takes_map for item in found):
        raise InputError(f"--map does not apply to {name}, which is {kind}. Load it without --map.")
    for option, files in LAYOUT_OPTIONS.items():
        if getattr(options, option) and not any(option in item.layout.takes for item in found):
            option = option.replace("_", "-")
            raise InputError(
                f"--{option} is for {files}, and {name} is {kind}. Load it without --{option}."
            )


def _require_sheets_agree(
    batches: Sequence[Batch], findings: Findings, workspace: Workspace
) -> None:
    """Sheets may continue or complete each other. Two with the same column names seldom do."""
    for workbook in findings.data_sheets:
        by_table = defaultdict(list)
        for batch in batches:
            if batch.source.name.startswith(f"{workbook}/"):
                by_table[batch.table].append(batch)
        for sheets in (sheets for sheets in by_table.values() if len(sheets) > 1):
            for sheet in sheets:  # a fault within one sheet has its own message
                collapse_batches(workspace, [sheet], Journal())
            try:
                collapse_batches(workspace, sheets, Journal())
            except InputError as error:
                raise InputError(
                    f"{findings.offer_sheets(workbook)} They cannot be loaded together, as they "
                    "give different values for the same names and dates."
                ) from error


def _stage_all(
    found: Sequence[Found], workspace: Workspace, options: LoadOptions, update: Update
) -> list[Batch]:
    # Beside a user's own file, a provider's is taken as it is distributed.
    has_users_file = any(item.layout.takes_map for item in found)
    providers_options = (
        replace(options, map={}, units=None, where=None, shift={}) if has_users_file else options
    )
    total, done, batches = sum(item.origin.size + 1 for item in found), 0.0, []
    for item in found:
        share = _READING_SHARE * (item.origin.size + 1) / total
        report = partial(_report, update, f"Reading {item.sheet.header.file_name}", done, share)
        report(0)
        item_options = options if item.layout.takes_map else providers_options
        batches += _stage_together_or_apart(item, workspace, item_options, report)
        done += share
    return batches


def _stage_together_or_apart(
    item: Found, workspace: Workspace, options: LoadOptions, report: Callable[[float], None]
) -> list[Batch]:
    """Files with one header may still spell dates or numbers each in its own way."""
    try:
        return [stage(item, workspace, options, report)]
    except InputError:
        if 0 < len(item.parts) <= _MOST_FILES_READ_APART:
            with suppress(InputError):
                return [stage(part, workspace, options) for part in item.parts]
        raise


def _report(update: Update, step: str, start: float, share: float, fraction: float) -> None:
    update(step, start + share * fraction)
