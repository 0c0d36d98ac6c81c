"""A vintage of daily stock rows replaces the dates that it covers, in every layout."""

from collections.abc import Callable, Sequence
from pathlib import Path

from capaxis._ingest.account import Journal
from capaxis._ingest.shapes import DAILY_SHAPES
from capaxis._ingest.staging import Batch
from capaxis._ingest.vintages.cover import Cover
from capaxis._ingest.vintages.draft import Draft
from capaxis._ingest.vintages.duplicates import collapse, report_repeats
from capaxis._ingest.vintages.losses import require_stocks_kept
from capaxis._ingest.workspace import parquet


def merge_daily(
    draft: Draft,
    batches: Sequence[Batch],
    cover: Cover,
    journal: Journal,
    *,
    numbered: Callable[[str], str] | None,
    allow_gaps: bool,
) -> None:
    """Merge batches of one layout. ``numbered`` gives a panel's identifiers their numbers."""
    table = batches[0].table
    new_files, repeats = {}, 0
    for year in sorted({year for batch in batches for year in batch.by_year}):
        new_files[year], count = _one_file(draft, batches, year, numbered)
        repeats += count
    report_repeats(repeats, journal)
    if not allow_gaps:
        require_stocks_kept(draft, DAILY_SHAPES[table], new_files, cover)
    for year in sorted(cover.years | new_files.keys()):
        _replace_year(draft, table, year, new_files.get(year), cover)


def _one_file(
    draft: Draft, batches: Sequence[Batch], year: int, numbered: Callable[[str], str] | None
) -> tuple[Path, int]:
    """The year's new rows with one row a key, and the number of repeats."""
    table = batches[0].table
    staged = [(b.source.name, b.by_year[year]) for b in batches if year in b.by_year]
    rows, repeats = collapse(draft.workspace, table, [(n, parquet(path)) for n, path in staged])
    if len(staged) == 1 and not repeats and numbered is None:
        return staged[0][1], 0
    return draft.write(table, numbered(rows) if numbered else rows), repeats


def _replace_year(draft: Draft, table: str, year: int, new_file: Path | None, cover: Cover) -> None:
    part, shape = str(year), DAILY_SHAPES[table]
    new_rows = parquet(new_file) if new_file else f"(from {draft.rows(table, part)} limit 0)"
    # Only in these places can a kept row have the key of a new one.
    rivals = f"({shape.days(new_rows)} where {cover.starts_on('day')} or not {cover.holds('day')})"
    for stored_table, stored in DAILY_SHAPES.items():
        kept = None
        if part in draft.parts(stored_table):
            # A delisting row on the cover's first date follows a last trade that is not covered.
            kept = f"""(
                select old.* from {draft.rows(stored_table, part)} as old
                anti join {rivals} as rival
                    on rival.stock = old.{stored.stock} and rival.day = old.{stored.date}
                where not {cover.holds(stored.date)}
                    or ({stored.is_delisting} and {cover.starts_on(stored.date)})
            )"""
        if stored_table != table or new_file is None:
            if kept:
                draft.put(stored_table, part, kept)
        elif kept and draft.workspace.rows(f"from {kept} limit 1"):
            draft.put(table, part, f"(from {kept} union all by name from {new_rows})")
        else:
            draft.adopt(table, part, new_file)
