"""Put one layout's stock rows among the stored ones, a year at a time."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from capaxis._ingest.base.account import Journal, listed
from capaxis._ingest.base.cover import Cover, is_one_of
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import parquet, union
from capaxis._ingest.checks import impostors
from capaxis._ingest.checks.duplicates import collapse, report_repeats
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store import prices
from capaxis._ingest.store.comparison import (
    Comparison,
    Pairing,
    keeping_the_dividend,
    report_merge,
    report_replacement,
    require_mode,
)
from capaxis._ingest.store.draft import Draft
from capaxis._ingest.store.moved_delistings import drop_earlier_delistings
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError

# CRSP and most vendors write a missing price or cap as zero.
_ZERO_IS_BLANK = ("prc", "shrout", "dlyprc", "dlycap", "mthprc", "mthcap", "price", "market_cap")


@dataclass(frozen=True)
class NewRows:
    """A call's batches of one layout."""

    batches: Sequence[Batch]
    dates: Collection[date]  # their trading dates
    numbered: Callable[[str], str] | None  # gives a panel's identifiers their numbers
    cleared: Cover  # where the stored rows that they lack go. Empty in a merge.
    superseded: Collection[date]  # dates that only the call's other layout has put there
    denied_delistings: Comparison  # stored ones, of which the rows' own columns show none

    @property
    def table(self) -> str:
        return self.batches[0].table

    @property
    def absent(self) -> set[str]:
        return set.intersection(*(set(batch.lacks) for batch in self.batches))


def store_stock_rows(draft: Draft, new: NewRows, journal: Journal, *, replaced: int) -> Cover:
    """Returns the dates on which nothing is left of the stored rows.

    ``replaced`` is how many stored rows lie where a replacement would clear.
    """
    table, options, stored = new.table, new.batches[0].options, draft.calendar()
    is_merge, noun = options.mode != "replace", f"stock-{STOCK_SHAPES[table].period}s"
    files = _one_file_a_year(draft, new, journal)
    absent = new.absent if is_merge else new.absent & {"is_eligible"}
    by_year = _compare(draft, new, files, absent)
    found = as_given = sum(by_year.values(), Comparison())
    moved = _compare_with_other_layouts(draft, new, files)
    if is_merge:
        _require_columns_of_new_rows(new, found)
        _require_one_layout(moved, new.batches)

    if prices.are_needed(new.batches) and (
        found.added or not is_merge or prices.gave_the_returns(draft, table, files)
    ):
        if is_merge:
            files = _merged(draft, table, files, absent, only_new=True)
        files = prices.with_returns(draft, new.batches, files, new.cleared, stored, journal)
        absent -= {"ret"}
        if is_merge:  # the stored retx must follow the new return
            absent &= {"retx"}
        by_year = _compare(draft, new, files, absent)
        after = sum(by_year.values(), Comparison())
        found = replace(found, changed=after.changed, differing=after.differing)
        if not (found.blanks or "market_cap" in new.absent):
            found = replace(found, leftover_dates=after.leftover_dates)
    if not options.overwrites and 2 * (found.changed + moved.shared) > found.shared + moved.shared:
        rows = STOCK_SHAPES[table].days(parquet(*files.values()))
        impostors.require_same_data(draft, new.batches, f"({rows})", new.dates)
    if options.mode is None:
        judged = as_given + replace(new.denied_delistings, shared=0)
        require_mode(judged, noun, replaced=replaced - found.shared - moved.shared)

    if is_merge:
        with_leftovers = {year: files[year] for year in files if by_year[year].leftover_dates}
        files |= _merged(draft, table, with_leftovers, absent)
    before = draft.count_rows(STOCK_SHAPES)
    for year in sorted(files.keys() | {day.year for day in stored if day in new.cleared}):
        _store_year(draft, new, year, files.get(year), stored)
    found += Comparison(added=-moved.shared, changed=moved.shared, differing=moved.shared)
    if is_merge:
        report_merge(found, noun, journal)
        if stored:
            drop_earlier_delistings(draft, table, new.batches, new.numbered, journal)
        if filled := found.shared and found.leftover_dates and sorted(new.absent):
            journal.lines.append(f"This load has no {listed(filled)}, so stored rows keep theirs.")
        kept = {*found.leftover_dates, *(day for day in stored if day not in new.dates)}
        return Cover.around(set(new.dates) - kept, up_to=kept)
    removed = before + found.added - draft.count_rows(STOCK_SHAPES)
    found += Comparison(first_lacking=moved.first_lacking)
    report_replacement(found, noun, journal, removed=removed)
    return new.cleared


def _one_file_a_year(draft: Draft, new: NewRows, journal: Journal) -> dict[int, Path]:
    """The new rows, with one row a key."""
    table, files, all_repeats = new.table, {}, 0
    for year in sorted({year for batch in new.batches for year in batch.by_year}):
        staged = [(b.source.name, b.by_year[year]) for b in new.batches if year in b.by_year]
        (_, path), *others = staged
        if not (others or new.numbered or draft.census.summary(table, path).repeats):
            files[year] = path
            continue
        relations = [
            (n, new.numbered(parquet(p)) if new.numbered else parquet(p)) for n, p in staged
        ]
        try:
            rows, repeats = collapse(draft.workspace, table, relations)
        except InputError:  # the message should name the stock as the file does
            collapse(draft.workspace, table, [(name, parquet(path)) for name, path in staged])
            raise
        files[year] = draft.write(table, rows)
        all_repeats += repeats
    report_repeats(all_repeats, journal)
    return files


def _pairing(draft: Draft, table: str, year: int, path: Path, absent: Collection[str]) -> Pairing:
    shape, raw = STOCK_SHAPES[table], RAW_TABLES[table]
    derived = keeping_the_dividend(shape.ret, shape.retx)
    if table.startswith("crsp_ciz"):  # a corrected price or share count moves the cap
        cap = f"{shape.date[:3]}cap"
        ratios = (
            f"coalesce(abs(nullif(new.{n}, 0) / nullif(old.{n}, 0)), 1)"
            for n in (shape.price, "shrout")
        )
        derived[cap] = f"old.{cap} * {' * '.join(ratios)}"
    return Pairing(
        old=draft.rows(table, str(year)),
        new=draft.typed(table, parquet(path)),
        key=raw.key,
        values=[name for name in raw.columns if name not in raw.key],
        date=shape.date,
        member=shape.stock,
        absent=absent,
        zero_is_blank=_ZERO_IS_BLANK,
        derived=derived,
    )


def _compare(
    draft: Draft, new: NewRows, files: Mapping[int, Path], absent: Collection[str]
) -> dict[int, Comparison]:
    table, stock, by_year = new.table, STOCK_SHAPES[new.table].stock, {}
    for year, path in files.items():
        count = draft.census.summary(table, path).rows
        if str(year) not in draft.parts(table):
            by_year[year] = Comparison(added=count)
        elif draft.has_rows_of(table, str(year), path):
            by_year[year] = Comparison(shared=count)
        else:
            # A vintage revises few stocks in a year, and only those need the costly join.
            stocks = draft.differing_stocks(table, str(year), path)
            pairing = _pairing(draft, table, year, path, absent)
            old, rows = (
                f"(from {r} where {stock} in ({stocks}))" for r in (pairing.old, pairing.new)
            )
            own = is_one_of("day", (day for day in new.dates if day.year == year))
            (found,) = (
                replace(pairing, old=old, new=rows)
                .compare(draft.workspace, is_own_date=own)
                .values()
            )
            by_year[year] = _labelled(draft, replace(found, shared=count - found.added))
    return by_year


def _labelled(draft: Draft, found: Comparison) -> Comparison:
    """The examples, with each stock's own identifier in place of our number for it."""

    def relabel(example: str) -> str:
        *start, number, on, day = example.split(" ")
        label = draft.workspace.values(
            f"select label from {draft.stored_labels} where is_identifier and stock_id = {number}"
        )
        return " ".join([*start, "stock", *(label or [number]), on, day])

    examples = {name: getattr(found, name) for name in ("first_blank", "first_lacking")}
    return replace(found, **{name: relabel(text) for name, text in examples.items() if text})  # type: ignore[arg-type]


def _compare_with_other_layouts(
    draft: Draft, new: NewRows, files: Mapping[int, Path]
) -> Comparison:
    """The rows that are stored in CRSP's other layout. A date's ordinary rows lie in one table."""
    found = Comparison()
    for year, path in files.items():
        others = [n for n in STOCK_SHAPES if n != new.table and str(year) in draft.parts(n)]
        if not others:
            continue
        old = union(STOCK_SHAPES[name].days(draft.rows(name, str(year))) for name in others)
        rows = f"({STOCK_SHAPES[new.table].days(parquet(path))})"
        is_given = f"(stock, day) in (select stock, day from {rows})"
        old = f"(from {old} where not is_delisting or {is_given})"
        pairing = Pairing(old, rows, ("stock", "day"), ("ret", "cap"), "day", "stock")
        for each in pairing.compare(
            draft.workspace, is_own_date=is_one_of("day", set(new.dates) - set(new.superseded))
        ).values():
            found += _labelled(draft, each)
    return replace(found, blanks=0) if new.superseded else found


def _require_one_layout(moved: Comparison, batches: Sequence[Batch]) -> None:
    if moved.lacking or moved.blanks:
        raise InputError(
            f"{listed(batch.source.name for batch in batches)} lacks "
            f"{moved.first_lacking or moved.first_blank}, which is stored in CRSP's other layout, "
            "and a date's rows must all be in one. Give a correction in the stored layout. To have "
            "only this load's rows on its dates, give --mode replace."
        )


def _require_columns_of_new_rows(new: NewRows, found: Comparison) -> None:
    for batch in new.batches:
        if batch.incomplete and found.added:
            raise InputError(
                f"{batch.incomplete} A correction needs only the columns that it changes, but "
                f"{found.added:,} of this load's rows are not stored yet."
            )
        if found.changed and "is_eligible" in set(batch.lacks) - new.absent:
            raise InputError(
                f"{batch.source.name} has no column is_eligible, although other files of this call "
                "have one. Load the two kinds of file in separate calls."
            )


def _merged(
    draft: Draft,
    table: str,
    files: Mapping[int, Path],
    absent: Collection[str],
    *,
    only_new: bool = False,
) -> dict[int, Path]:
    return {
        year: draft.write(
            table, _pairing(draft, table, year, path, absent).merged(only_new=only_new)
        )
        if str(year) in draft.parts(table)
        else path
        for year, path in files.items()
    }


def _store_year(
    draft: Draft, new: NewRows, year: int, file: Path | None, stored: Collection[date]
) -> None:
    """In a merge, ``file`` already has all that stays of its own table's year."""
    part, shape = str(year), STOCK_SHAPES[new.table]
    rows = parquet(file) if file else f"(from {draft.rows(new.table, part)} limit 0)"
    is_cleared = all(day in new.cleared for day in stored if day.year == year)
    for name, old in STOCK_SHAPES.items():
        is_own = name == new.table
        if part not in draft.parts(name) or (is_own and file and (is_cleared or not new.cleared)):
            continue
        goes = new.cleared.holds(f"old.{old.date}")
        if not is_own:
            goes += (
                f" or ({is_one_of(f'old.{old.date}', new.dates)} and not {old.is_delisting_row})"
            )
            if new.dates and min(stored) not in new.cleared:
                # A delisting row on the first date follows a last trade that stays.
                is_first = f"old.{old.date} = '{min(new.dates)}'"
                goes = f"({goes}) and not ({old.is_delisting_row} and {is_first})"
        kept = f"""(
            select old.* from {draft.rows(name, part)} as old
            anti join (select {shape.stock} as stock, {shape.date} as day from {rows}) as new
                on new.stock = old.{old.stock} and new.day = old.{old.date}
            where not ({goes})
        )"""
        if is_own and file:
            file = draft.write(name, f"(from {kept} union all by name from {rows})")
        else:
            draft.put(name, part, kept)
    if file:
        draft.adopt(new.table, part, file)
