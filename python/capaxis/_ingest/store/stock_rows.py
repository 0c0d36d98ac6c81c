"""Merge one layout's stock rows into the stored ones, a year at a time."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from capaxis._ingest.base.account import Changes, Journal, listed
from capaxis._ingest.base.cover import Cover, Span
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import parquet
from capaxis._ingest.checks.calendar import Calendar, trading_dates
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store import impostors, prices
from capaxis._ingest.store.differences import Difference, compare
from capaxis._ingest.store.draft import Draft
from capaxis._ingest.store.duplicates import collapse, report_repeats
from capaxis._ingest.store.removal import FEWEST_DATES, PERCENT_OF_STOCKS, Removal, StockOverlap
from capaxis._text import counted
from capaxis.errors import InputError


@dataclass(frozen=True)
class NewRows:
    """A call's batches of one layout."""

    batches: Sequence[Batch]
    dates: Collection[date]  # their trading dates
    spans: Collection[Span]  # each file's first and last
    numbered: Callable[[str], str] | None  # gives a panel's text identifiers their numbers


def merge_stock_rows(draft: Draft, new: NewRows, stored: Calendar, journal: Journal) -> Cover:
    """Returns the dates on which nothing is left of the stored rows."""
    table, options = new.batches[0].table, new.batches[0].options
    shape, allow_gaps = STOCK_SHAPES[table], options.allow_gaps
    files = _one_file_a_year(draft, new, journal)
    is_completed = not allow_gaps and _keep_absent_columns(draft, new, files, stored, journal)

    differences = _with_other_years(compare(draft, table, files), stored, files)
    overlap = StockOverlap(draft, shape, stored, new.dates, differences)
    removal = overlap.removal(new.spans, allow_gaps=allow_gaps)
    revisions = differences
    if prices.are_needed(new.batches):
        files = prices.with_returns(draft, new.batches, files, removal, stored, journal)
        revisions = compare(draft, table, files)
    if not options.overwrite:
        impostors.require_same_data(new.batches, new.dates, stored, differences, revisions)
    if not allow_gaps:
        _require_whole_dates(overlap, new.batches[0].source.name)

    removed = {day: _removed(differences[day], day, removal) for day in removal.cleared}
    _count(overlap, revisions, removed, journal, allow_gaps=allow_gaps)
    _report_what_is_kept(overlap, removal, journal)
    years_with_leftovers = {d.year for d in stored if differences[d].lacking > removed.get(d, 0)}
    for year in sorted(files.keys() | {day.year for day, count in removed.items() if count}):
        _replace_year(draft, table, year, files.get(year), removal, year in years_with_leftovers)

    if is_completed:
        return Cover()
    kept = [day for day in stored if differences[day].lacking and day not in removal.cleared]
    return Cover.around({*new.dates, *removal.cleared}, up_to=kept)


def _one_file_a_year(draft: Draft, new: NewRows, journal: Journal) -> dict[int, Path]:
    """The new rows, with one row a key."""
    table, files, all_repeats = new.batches[0].table, {}, 0
    for year in sorted({year for batch in new.batches for year in batch.by_year}):
        staged = [(b.source.name, b.by_year[year]) for b in new.batches if year in b.by_year]
        (_, path), *others = staged
        if not (others or new.numbered or draft.census.summary(table, path).repeats):
            files[year] = path
            continue
        rows, repeats = collapse(draft.workspace, table, [(n, parquet(p)) for n, p in staged])
        files[year] = draft.write(table, new.numbered(rows) if new.numbered else rows)
        all_repeats += repeats
    report_repeats(all_repeats, journal)
    return files


def _keep_absent_columns(
    draft: Draft, new: NewRows, files: dict[int, Path], stored: Calendar, journal: Journal
) -> bool:
    """Fill, from the stored rows, the columns that a correction does not have. True if any is."""
    table, shape = new.batches[0].table, STOCK_SHAPES[new.batches[0].table]
    absent = set.intersection(*(set(batch.lacks) for batch in new.batches))
    if shape.ret in absent:
        absent -= {shape.ret, shape.retx}  # they come from prices
    row_count = sum(batch.row_count for batch in new.batches)
    is_everything = 100 * row_count >= PERCENT_OF_STOCKS * sum(c.rows for c in stored.values())
    if not absent or (is_everything and _spans_the_calendar(new.dates, stored)):
        return False

    values = {name: f"if(old.{shape.stock} is null, new.{name}, old.{name})" for name in absent}
    if shape.retx in absent:  # the dividend stays as it was
        ret, retx = shape.ret, shape.retx
        values[retx] = f"""case when new.{ret} is not distinct from old.{ret} then old.{retx}
            when new.{ret} - old.{ret} + old.{retx} >= -1 then new.{ret} - old.{ret} + old.{retx}
        end"""
    filled = ", ".join(f"{value} as {name}" for name, value in values.items())
    is_filled = False
    for year, path in files.items():
        if str(year) not in draft.parts(table) or draft.has_rows_of(table, str(year), path):
            continue
        files[year] = draft.write(
            table,
            f"""(select new.* replace ({filled}) from {parquet(path)} as new
            left join {draft.rows(table, str(year))} as old using ({shape.stock}, {shape.date}))""",
        )
        is_filled |= draft.checksum(table, files[year]) != draft.checksum(table, path)
    if is_filled:
        journal.lines.append("Kept the stored values of the columns that this load does not have.")
    return is_filled


def _spans_the_calendar(dates: Collection[date], stored: Calendar) -> bool:
    days = trading_dates(stored)
    return not days or (bool(dates) and min(dates) <= days[0] and max(dates) >= days[-1])


def _with_other_years(
    differences: dict[date, Difference], stored: Calendar, files: Mapping[int, Path]
) -> dict[date, Difference]:
    """In a year in which the load has no row, it lacks every stored one."""
    for day, count in stored.items():
        if day.year not in files:
            differences[day] = Difference(lacking=count.rows, lacking_with_cap=count.with_cap)
    return differences


def _removed(difference: Difference, day: date, removal: Removal) -> int:
    return difference.lacking - difference.lacking_delistings * (day in removal.starts)


def _require_whole_dates(overlap: StockOverlap, file_name: str) -> None:
    """Rows of one layout cannot correct some stocks of a date that is stored in another."""
    for day in sorted(overlap.held):
        difference = overlap.differences[day]
        if not difference.lacking_in_other_layout:
            continue
        lost, stocks = difference.lacking_with_cap, overlap.stored[day].with_cap
        if 100 * (stocks - lost) < PERCENT_OF_STOCKS * stocks:
            raise InputError(
                f"{file_name} lacks {lost:,} of the {stocks:,} stocks of {day}, which is stored in "
                "CRSP's other layout, and a date's rows must all be in one. Give the correction in "
                "the stored layout, or load all the stocks of its dates."
            )


def _count(
    overlap: StockOverlap,
    revisions: Mapping[date, Difference],
    removed: Mapping[date, int],
    journal: Journal,
    *,
    allow_gaps: bool,
) -> None:
    emptied = sum(difference.emptied for difference in revisions.values())
    changes = Changes(
        added=sum(difference.added for difference in overlap.differences.values()),
        changed=sum(difference.changed for difference in revisions.values()) - emptied,
        removed=sum(removed.values()) + emptied,
        stored=sum(
            count.rows
            for day, count in overlap.stored.items()
            if day in overlap.held or day in removed or revisions[day].emptied
        ),
    )
    if whole := sorted(day for day, count in removed.items() if count and day not in overlap.held):
        journal.lines.append(f"Removed the rows of {listed(whole)}, which this load lacks.")
    if emptied:
        journal.lines.append(f"{counted(emptied, 'stored row')} lost a return or a market cap.")
    days = [day for day in overlap.stored if removed.get(day) or revisions[day].emptied]
    journal.count(
        f"stock-{overlap.shape.period}s",
        changes,
        allow_gaps=allow_gaps,
        example=f"some on {days[0]}" if days else "",
    )


def _report_what_is_kept(overlap: StockOverlap, removal: Removal, journal: Journal) -> None:
    if removal.kept_dates:
        journal.lines.append(
            f"Kept the stored rows of {listed(removal.kept_dates)}, which this load lacks, as they "
            "look like any other date's. To remove them, load again with --allow-gaps."
        )
    partial = [day for day in overlap.held if day in overlap.stored and day not in removal.cleared]
    if kept := sum(overlap.differences[day].lacking_with_cap for day in partial):
        is_most = 2 * kept < sum(overlap.stored[day].with_cap for day in partial)
        could_be_export = is_most and len(partial) >= FEWEST_DATES[overlap.shape.frequency]
        (journal.warnings if could_be_export else journal.lines).append(
            f"This load has only some of the stocks, so it was treated as a correction, which kept "
            f"{counted(kept, 'stored row')} of other stocks on its dates. To remove those, load it "
            "again with --allow-gaps."
        )


def _replace_year(
    draft: Draft,
    table: str,
    year: int,
    new_file: Path | None,
    removal: Removal,
    has_leftovers: bool,
) -> None:
    part, shape = str(year), STOCK_SHAPES[table]
    new_rows = parquet(new_file) if new_file else f"(from {draft.rows(table, part)} limit 0)"
    for name, stored in STOCK_SHAPES.items():
        if part not in draft.parts(name):
            continue
        kept = f"""(
            select old.* from {draft.rows(name, part)} as old
            anti join {new_rows} as new
                on new.{shape.stock} = old.{stored.stock} and new.{shape.date} = old.{stored.date}
            where {has_leftovers} and not {removal.removes(stored.date, stored.is_delisting_row)}
        )"""
        if name != table or new_file is None:
            draft.put(name, part, kept)
        elif has_leftovers:
            new_file = draft.write(table, f"(from {kept} union all by name from {new_rows})")
    if new_file:
        draft.adopt(table, part, new_file)
