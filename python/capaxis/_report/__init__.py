"""Run everything that the loaded data allow, and write it as a page and as a manuscript."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from capaxis._analyses.inputs.options import Inference
from capaxis._progress import progress_bar
from capaxis._report import plan
from capaxis._report.manuscript import write_manuscript
from capaxis._report.outline import Outline
from capaxis._report.page import page_html
from capaxis._report.publishing import drafting, require_free
from capaxis._report.runs import Runner
from capaxis._report.sections import outline_of
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis.errors import InputError

__all__ = ["write_report"]

_OTHER_STEPS = 16  # about as many runs, and the writing, follow the main tables


def write_report(
    warehouse: object, folder: Folder, choices: Mapping[str, Any], inference: Inference, out: Path
) -> Path:
    """``warehouse`` has a method for each analysis, and ``choices`` are arguments of `select`."""
    with reading(folder) as database:
        scope = plan.scope_of(database, choices)
    options = {
        **choices,
        "bridge": scope.bridge,
        "schedule": scope.schedule,
        "draws": inference.draws,
        "seed": inference.seed,
    }
    require_free(out, ["index.html", "report.tex"])  # before the work, as well as after it
    with progress_bar() as update, _each_notice_once():
        steps, total = count(), 2 * len(scope.schedules) + _OTHER_STEPS

        def announce(step: str) -> None:
            update(step, min(next(steps) / total, 0.95))

        outline = _gather(Runner(warehouse, options, announce), scope)
        announce("Drawing the figures")
        with drafting(out) as draft:
            write_manuscript(outline, draft)
            (draft / "index.html").write_text(page_html(outline), encoding="utf-8")
            provenance = json.dumps(outline.provenance, indent=1)
            (draft / "provenance.json").write_text(provenance, encoding="utf-8")
    return out / "index.html"


def _gather(runner: Runner, scope: plan.Scope) -> Outline:
    baseline = plan.run_diagnoses(runner, [scope.schedule])
    failure = InputError(next(iter(baseline.values())).absence)
    if scope.is_narrowed and not runner.results:  # what was asked for by name cannot be had
        raise failure
    diagnoses = baseline | plan.run_diagnoses(
        runner, [schedule for schedule in scope.schedules if schedule != scope.schedule]
    )
    others = plan.run_others(runner, scope, list(baseline.values()))
    if not runner.results:
        raise failure
    return outline_of(plan.Runs(scope, diagnoses, others), runner.results[0])


@contextmanager
def _each_notice_once() -> Iterator[None]:
    seen = set()

    def is_new(record: logging.LogRecord) -> bool:
        was_seen = record.getMessage() in seen
        seen.add(record.getMessage())
        return not was_seen

    log = logging.getLogger("capaxis")
    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
