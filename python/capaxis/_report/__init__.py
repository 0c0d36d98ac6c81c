"""Run everything that the loaded data allow, and write it as a page and as a manuscript."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from capaxis._analyses.sources.opening import on_what_is_loaded
from capaxis._analyses.study.options import Inference, Selection
from capaxis._progress import progress_bar
from capaxis._report.drawing import drawing
from capaxis._report.gathering import gather
from capaxis._report.manuscript import write_manuscript
from capaxis._report.page import page_html
from capaxis._report.publishing import drafting, require_free
from capaxis._report.runs import Runner
from capaxis._report.scope import open_scope
from capaxis._store.database import reading
from capaxis._store.folder import Folder

__all__ = ["write_report"]

_STEPS = 28  # about as many runs, with the writing


def write_report(
    folder: Folder, selection: Selection, inference: Inference, out: Path, *, chooses_bridge: bool
) -> Path:
    """With ``chooses_bridge``, a warehouse without stocks is reported on its portfolios."""
    require_free(out, ["index.html", "report.tex"])  # before the work, as well as after it
    with progress_bar() as update, _each_notice_once(), drawing() as drawer:
        steps = count()

        def announce(step: str) -> None:
            update(step, min(next(steps) / _STEPS, 0.95))

        with reading(folder) as database:
            database.limit_memory("750MB")
            asked = on_what_is_loaded(database, selection) if chooses_bridge else selection
            runner = Runner(database, announce)
            scope = open_scope(runner, asked, inference, selection.is_default)
            outline = gather(runner, scope, drawer)
        announce("Drawing the figures")
        with drafting(out) as draft:
            (draft / "index.html").write_text(page_html(outline), encoding="utf-8")
            write_manuscript(outline, draft, drawer)
            provenance = json.dumps(outline.provenance, indent=1)
            (draft / "provenance.json").write_text(provenance, encoding="utf-8")
    return out / "index.html"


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
