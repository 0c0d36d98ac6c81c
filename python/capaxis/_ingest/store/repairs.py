"""Loading the same files again repairs a raw file that is missing or damaged."""

from collections.abc import Sequence

from capaxis._ingest.base.account import Journal
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._store.manifest import describe_damage
from capaxis._store.raw import RAW_TABLES, STOCK_TABLES
from capaxis._text import counted
from capaxis.errors import InputError

_ENOUGH = 0.99  # of the lost rows. A newer vintage may have a few less.


def find_damage(draft: Draft, batches: Sequence[Batch]) -> None:
    """Look inside the small tables, and inside the years of stock rows that the load replaces."""
    draft.verify(RAW_TABLES, WHOLE)
    for year in {year for batch in batches for year in batch.by_year}:
        draft.verify(STOCK_TABLES, str(year))


def require_whole(draft: Draft, *, is_replacement: bool) -> None:
    """Refuse to pass off some of a lost file's rows as all of them."""
    if not is_replacement and (problems := _shortfalls(draft)):
        raise InputError(
            f"{problems[0]} Load in one call all the files that they came from (`capaxis status` "
            "lists them), or give --mode replace and load the others afterwards."
        )


def report_repairs(draft: Draft, journal: Journal, *, is_replacement: bool) -> None:
    require_whole(draft, is_replacement=is_replacement)
    journal.warnings += [
        f"{p} Load the other files that they came from." for p in _shortfalls(draft)
    ]
    if repaired := len(draft.lost) - len(draft.still_lost):
        journal.lines.append(f"Repaired {counted(repaired, 'missing or damaged raw file')}.")
    if draft.still_lost:
        journal.warnings.append(describe_damage(draft.folder, draft.still_lost))


def _shortfalls(draft: Draft) -> list[str]:
    rows = {(file.table, file.part): file.rows for file in draft.files}
    return [
        f"{draft.folder.root / old.path} is missing or damaged, and this load has only "
        f"{rows[old.table, old.part]:,} of its {old.rows:,} rows."
        for old in draft.lost
        if rows[old.table, old.part] < _ENOUGH * old.rows
    ]
