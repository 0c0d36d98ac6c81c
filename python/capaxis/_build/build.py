"""`capaxis build`."""

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

from capaxis._build.dbt import DbtRun, run_dbt
from capaxis._build.draft import copy_to_draft, draft_path, publish
from capaxis._build.spark import build_on_spark, discard_spark_tables
from capaxis._store.contents import describe_bridges
from capaxis._store.database import BuildInfo, Database, UnusableDatabaseError, reading
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import read_manifest
from capaxis._store.orphans import require_manifest_if_used
from capaxis._store.settings import checked_vars
from capaxis.errors import InputError

TARGETS = ("duckdb", "spark")


@dataclass(frozen=True)
class BuildSummary:
    """What a build did."""

    lines: tuple[str, ...]
    warnings: tuple[str, ...]
    rebuilt: tuple[str, ...]
    timings: Mapping[str, float]


def build(
    folder: Folder,
    *,
    vars: Mapping[str, object] | None = None,
    full_refresh: bool = False,
    target: str = "duckdb",
) -> BuildSummary:
    """Bring the database up to the loaded data. If anything fails, it stays as it was."""
    if target not in TARGETS:
        raise InputError(f"There is no target {target!r}. Choose {' or '.join(TARGETS)}.")
    arguments = ["--target", target, "--vars", json.dumps(checked_vars(folder, vars or {}))]
    started = time.monotonic()
    with writing(folder, "build"):
        read_manifest(folder)  # explains a damaged or newer one
        require_manifest_if_used(folder)
        prepare = cache(partial(_prepare_draft, folder, afresh=full_refresh or target == "spark"))
        if target == "spark":
            prepare()
            run = build_on_spark(folder, arguments)
        else:
            environment = {"_CAPAXIS_DRAFT": str(draft_path(folder))}
            run = run_dbt(folder, arguments, environment, prepare=prepare)
        old = prepare()
        with reading(folder, file=draft_path(folder)) as new:
            lines = _describe(new, run, time.monotonic() - started)
        publish(folder, keep_previous=old is not None and old.is_finished and old != new.info)
        discard_spark_tables(folder, keep=new.info.stock_rows_location)
    return BuildSummary(lines, tuple(run.warnings), tuple(run.rebuilt), run.timings)


def _prepare_draft(folder: Folder, *, afresh: bool) -> BuildInfo | None:
    """Leave the last build as the draft if it can be built on, and say what it holds."""
    old = _copy_last_build(folder)
    if afresh or old is None or old.stock_rows_location:
        draft_path(folder).unlink(missing_ok=True)
    return old


def _copy_last_build(folder: Folder) -> BuildInfo | None:
    """Copy the database to the draft and say what it holds, or None if it is absent or unreadable.

    The copy is read, because a notebook that has the original open for writing bars readers.
    """
    if not folder.database.exists():
        return None
    copy_to_draft(folder)
    try:
        with reading(folder, file=draft_path(folder), allow_unfinished=True) as database:
            return database.info
    except UnusableDatabaseError:
        return None


def _describe(database: Database, run: DbtRun, seconds: float) -> tuple[str, ...]:
    work = f"{len(run.rebuilt)} tables built" if run.rebuilt else "Every table was up to date"
    lines = [f"{work}, and {run.n_tests} data tests run, in {seconds:.0f} s."]
    lines += describe_bridges(database)
    if database.info.is_synthetic:
        lines.append("The data are SYNTHETIC.")
    return tuple(lines)
