"""`capaxis build`."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain

import yaml

from capaxis._build.dbt import DbtRun, run_dbt, target_path
from capaxis._build.draft import Original, draft_path, editing_draft, file_state, keeping_writers_out, prepare_draft
from capaxis._build.last_build import Ingredients, LastBuild, project_checksum
from capaxis._build.parse_cache import sharing_parse
from capaxis._build.publishing import publish
from capaxis._build.spark import build_on_spark, discard_spark_tables
from capaxis._store.built_files import keep_files
from capaxis._store.contents import describe_bridges
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import damaged_files, describe_damage, read_manifest
from capaxis._store.orphans import require_manifest_if_used
from capaxis._store.settings import checked_vars, dropped_vars_notice
from capaxis.errors import InputError

TARGETS = ("duckdb", "spark")


@dataclass(frozen=True)
class BuildSummary:
    """What a build did. ``timings`` names every model and test that dbt visited."""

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
    given = checked_vars(folder, vars or {})
    started, afresh = time.monotonic(), full_refresh or target == "spark"
    with writing(folder, "build"):
        inputs = read_manifest(folder).current
        with keeping_writers_out(folder):  # before the work, as well as after it
            require_manifest_if_used(folder)
        if damaged := damaged_files(folder, inputs):
            raise InputError(describe_damage(folder, damaged))
        ingredients = Ingredients.gather(folder, inputs, given)
        last = None if afresh else LastBuild.recall(folder, ingredients)
        if last and last.ingredients == ingredients:
            lines = ("Every table was up to date: nothing has changed.", *last.contents)
            return BuildSummary(lines, tuple(chain(*last.test_warnings.values())), (), {})

        arguments = ["--vars", yaml.safe_dump(given, default_flow_style=True)]
        arguments += ["--full-refresh"] * full_refresh
        if last:
            changed = ingredients.changed_sources(last.ingredients)
            arguments += ["--select", *(f"source:capaxis.raw.{name}+" for name in changed)]
        with sharing_parse(target_path(folder), f"{target}-{project_checksum(given)}"):
            original, run = _build_draft(folder, target, arguments, afresh=afresh)

        with reading(folder, file=draft_path(folder)) as database:
            old, new = original.info, database.info
            contents = describe_bridges(database) + ["The data are SYNTHETIC."] * new.is_synthetic
        # A test that did not run has the same inputs as last time, and so the same warnings.
        test_warnings = (last.test_warnings if last else {}) | run.test_warnings
        record = LastBuild(ingredients, file_state(draft_path(folder)), contents, test_warnings)
        is_change = old is not None and old.is_finished and old != new
        warnings = [
            dropped_vars_notice(old.one_off_vars, given, new.vars) if old else None,
            *original.warnings,
            *publish(folder, original, keep_previous=is_change),
            *run.notices,
            *chain(*test_warnings.values()),
        ]
        with suppress(OSError):  # the build has succeeded, whether or not these can be saved
            keep_files(folder, inputs.checksums, old.input_checksums if old and is_change else None)
            if target == "duckdb" and run.is_repeatable:
                record.save(folder)
        discard_spark_tables(folder, keep=new.stock_rows_location)
    lines = (_work_done(run, time.monotonic() - started), *contents)
    return BuildSummary(lines, tuple(filter(None, warnings)), tuple(run.rebuilt), run.timings)


def _build_draft(
    folder: Folder, target: str, arguments: list[str], *, afresh: bool
) -> tuple[Original, DbtRun]:
    prepare = cache(partial(prepare_draft, folder, afresh=afresh))
    if target == "spark":
        return prepare(), build_on_spark(folder, ["--target", target, *arguments])
    run = run_dbt(folder, ["--target", target, "--no-write-json", *arguments], {}, prepare=prepare)
    with editing_draft(folder):
        pass  # takes in any log that dbt left
    return prepare(), run


def _work_done(run: DbtRun, seconds: float) -> str:
    count = len(run.rebuilt)
    work = f"{count} table{'s' * (count > 1)} built" if count else "Every table was up to date"
    return f"{work}, and {len(run.test_warnings)} data tests run, in {seconds:.0f} s."
