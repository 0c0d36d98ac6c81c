"""Put one call's batches among the stored inputs, as one vintage."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from capaxis._ingest.base.account import Journal
from capaxis._ingest.base.cover import EVERY_DATE, Cover, Span
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.relations import read_raw
from capaxis._ingest.base.series_tables import SERIES_TABLES
from capaxis._ingest.base.shapes import DELISTING_TABLES, SPELL_TABLES, STOCK_SHAPES, StockShape
from capaxis._ingest.checks import plausibility
from capaxis._ingest.checks.calendar import Calendar, thin_dates
from capaxis._ingest.checks.continuity import Continuity
from capaxis._ingest.checks.filler import without_more_padding
from capaxis._ingest.checks.frequency import check_stock_dates
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store import repairs
from capaxis._ingest.store.comparison import Comparison
from capaxis._ingest.store.delistings import Delistings
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._ingest.store.history import lasting_warnings, remaining_sources
from capaxis._ingest.store.identifiers import (
    Registry,
    match_stored_axes,
    match_to_stocks,
)
from capaxis._ingest.store.labels import merge_labels
from capaxis._ingest.store.series import store_series
from capaxis._ingest.store.spells import merge_spells
from capaxis._ingest.store.stock_rows import NewRows, store_stock_rows
from capaxis._store.manifest import Inputs, Source
from capaxis._text import counted
from capaxis.errors import InputError

_ANOTHER_FOLDER = "Load one of them into another folder, with --warehouse."


class Merger:
    def __init__(
        self, draft: Draft, stored: Inputs, options: LoadOptions, journal: Journal
    ) -> None:
        self._draft, self._stored, self._journal = draft, stored, journal
        self._allow_gaps, self._is_replacement = options.allow_gaps, options.mode == "replace"
        self._has_holes = stored.allows_gaps
        self._replaced: dict[str, Cover] = {}  # by series, the dates where nothing old remains
        self.registry = Registry(draft)

    def merge(self, batches: Sequence[Batch]) -> Inputs:
        """The inputs that would be current after this load."""
        self._require_one_market(batches)
        repairs.find_damage(self._draft, batches)
        if not self._is_replacement:
            batches = without_more_padding(self._draft, batches, self._journal)
        by_table: dict[str, list[Batch]] = defaultdict(list)
        inspections: dict[str, list[plausibility.Inspection]] = defaultdict(list)
        has_rows = any(batch.table in STOCK_SHAPES for batch in batches)
        before = self._draft.calendar() if has_rows else {}
        for batch in batches:
            by_table[batch.table].append(batch)
            notes, doubts = batch.notes, batch.doubts
            if batch.table in STOCK_SHAPES:
                inspection = plausibility.inspect(self._draft.census, batch, batches, before)
                inspections[batch.table].append(inspection)
                notes, doubts = notes + inspection.notes, doubts + inspection.doubts
            self._describe(batch, notes, doubts)
        self._store_stocks(batches, by_table, inspections, before)
        self._store_series(by_table)
        repairs.report_repairs(self._draft, self._journal, is_replacement=self._is_replacement)

        new = [batch.source for batch in batches]
        remaining = remaining_sources(self._stored.sources, new, self._replaced)
        return Inputs(
            files=self._draft.files,
            sources=(*remaining, *new),
            allows_gaps=self._has_holes,
            warnings=tuple(
                dict.fromkeys([*lasting_warnings(self._stored, remaining), *self._journal.doubts])
            ),
        )

    def _describe(self, batch: Batch, notes: Sequence[str], doubts: Sequence[str]) -> None:
        source = batch.source
        kind = f"{'SYNTHETIC ' * source.is_synthetic}{source.kind}"
        vintage = f" ({source.vintage})" if source.vintage else ""
        dates = f", {source.first_date} to {source.last_date}" if source.first_date else ""
        rows = counted(batch.row_count, "value" if batch.table in SERIES_TABLES else "row")
        self._journal.lines.append(f"{source.name}: {kind}{vintage}; {rows}{dates}")
        self._journal.lines += [f"  {note}" for note in notes]
        for doubt in doubts:
            self._journal.doubt(source.name, doubt)

    def _require_one_market(self, batches: Sequence[Batch]) -> None:
        stored = {file.table for file in self._stored.files}
        tables = {batch.table for batch in batches} | stored
        shapes = [STOCK_SHAPES[table] for table in tables & STOCK_SHAPES.keys()]
        has_crsp = any(s.is_crsp for s in shapes) or tables & {*SPELL_TABLES, *DELISTING_TABLES}
        if has_crsp and not all(shape.is_crsp for shape in shapes):
            raise InputError(
                "This would mix CRSP's files with a mapped panel, and a folder holds one market. "
                + _ANOTHER_FOLDER
            )
        if len({shape.frequency for shape in shapes}) > 1:
            raise _mixed_frequencies(batches, stored)
        stocks: dict[bool, Source] = {
            source.is_synthetic: source
            for source in (*self._stored.sources, *(batch.source for batch in batches))
            if source.series == "stocks"
        }
        if len(stocks) > 1:
            raise InputError(
                f"{stocks[True].name} is synthetic and {stocks[False].name} is not, and a folder "
                f"holds one market. {_ANOTHER_FOLDER}"
            )

    def _store_stocks(
        self,
        call: Sequence[Batch],
        by_table: Mapping[str, list[Batch]],
        inspections: Mapping[str, list[plausibility.Inspection]],
        before: Calendar,
    ) -> None:
        """The stock rows, with their labels, name spells and delistings."""
        draft, journal = self._draft, self._journal
        tables = [table for table in STOCK_SHAPES if by_table[table]]
        batches = [batch for table in tables for batch in by_table[table]]
        dates = {t: frozenset[date]().union(*(i.dates for i in inspections[t])) for t in tables}
        by_file = [i.dates for table in tables for i in inspections[table] if i.dates]
        span = self._span(by_file, before, STOCK_SHAPES[tables[0]]) if by_file else Cover()
        cleared = span if self._is_replacement else Cover()
        delistings = {table: Delistings(draft, table, call) for table in DELISTING_TABLES}

        is_afresh = cleared == EVERY_DATE
        if is_afresh and not any(map(draft.parts, SPELL_TABLES)):  # which give labels too
            draft.put("stock_labels", WHOLE, read_raw("stock_labels"))
        is_panel = bool(tables) and not STOCK_SHAPES[tables[0]].is_crsp
        numbered = self.registry.number(batches, journal, is_afresh=is_afresh) if is_panel else None
        if labelled := batches + [batch for table in SPELL_TABLES for batch in by_table[table]]:
            merge_labels(draft, labelled, numbered, journal)

        replaced: list[Span] = []
        held: set[date] = set()
        for table in tables:
            denied = Comparison()
            if (events := STOCK_SHAPES[table].delistings) and not self._is_replacement:
                denied = delistings[events].denied_by_stock_rows()
            # The call's first layout clears the span, and the second must leave the first's rows.
            clears = Cover() if held else cleared
            superseded = held if self._is_replacement else held - before.keys()
            new = NewRows(by_table[table], dates[table], numbered, clears, superseded, denied)
            in_span = sum(count.rows for day, count in before.items() if day in span)
            replaced += store_stock_rows(draft, new, journal, replaced=in_span).spans
            held = held | dates[table]
        self._replaced["stocks"] = Cover.of(replaced, longest_gap=1)
        self._store_events(by_table, delistings, cleared, has_rows=bool(tables))
        if not tables:
            return
        if is_panel or not before:
            match_stored_axes(draft, journal)
        # A repair that is not whole would otherwise be reported as a hole.
        repairs.require_whole(draft, is_replacement=self._is_replacement)
        if held:
            names, shape = [b.source.name for b in batches], STOCK_SHAPES[tables[-1]]
            before = {} if is_afresh else before
            self._check(Continuity(draft, shape, names, before, draft.calendar(), held))

    def _span(
        self, by_file: Sequence[Collection[date]], stored: Calendar, shape: StockShape
    ) -> Cover:
        """The dates that a replacement clears: each file's, from its first to its last.

        They reach up to the nearest stored dates that stay. Dates with next to no rows do not stay
        alone at either end of the calendar, where no export could ever cover them.
        """
        spans = Cover.of(((min(days), max(days)) for days in by_file), shape.longest_gap)
        first, last = spans.spans[0][0], spans.spans[-1][1]
        kept = {day for day in stored if day not in spans}
        thin = thin_dates(self._draft.workspace, stored) if kept else set()
        for end in ({day for day in kept if day < first}, {day for day in kept if day > last}):
            if all(day in thin or not stored[day].ordinary for day in end):
                kept -= end
        return Cover.around({day for span in spans.spans for day in span}, up_to=kept)

    def _store_events(
        self,
        by_table: Mapping[str, list[Batch]],
        delistings: Mapping[str, Delistings],
        cleared: Cover,
        *,
        has_rows: bool,
    ) -> None:
        is_afresh = self._is_replacement and (cleared == EVERY_DATE or not has_rows)
        from_a_table = any(s.series.endswith(" delistings") for s in self._stored.sources)
        for table in (*SPELL_TABLES, *DELISTING_TABLES):
            if table in SPELL_TABLES:
                is_all_new = bool(by_table[table]) and merge_spells(
                    self._draft, by_table[table], self._journal, is_afresh=is_afresh
                )
            elif self._is_replacement:
                is_all_new = delistings[table].replace_stored(
                    self._journal, cleared, came_with_rows=not from_a_table
                )
            else:
                is_all_new = delistings[table].merge(self._journal)
            if is_all_new:
                self._replaced |= {batch.source.series: EVERY_DATE for batch in by_table[table]}

    def _check(self, continuity: Continuity) -> None:
        check_stock_dates(continuity, self._journal, allow_gaps=self._allow_gaps)
        if not self._allow_gaps:
            continuity.require_no_gap(had_holes=self._stored.allows_gaps)
        self._has_holes = bool(continuity.holes)
        continuity.warn_of_stray_dates(self._journal)
        continuity.warn_of_cap_jumps(self._journal)
        continuity.warn_of_other_stocks(self._journal)
        continuity.warn_of_missing_delistings(self._journal)

    def _store_series(self, by_table: dict[str, list[Batch]]) -> None:
        draft = self._draft
        by_table["characteristics"] = [
            match_to_stocks(draft, batch, self._journal) for batch in by_table["characteristics"]
        ]
        self._replaced |= store_series(draft, by_table, self._journal)


def _mixed_frequencies(batches: Sequence[Batch], stored_tables: set[str]) -> InputError:
    rule = "and a folder holds one frequency of stocks."
    for table in stored_tables & STOCK_SHAPES.keys():
        frequency = STOCK_SHAPES[table].frequency
        for batch in batches:
            if batch.table in STOCK_SHAPES and STOCK_SHAPES[batch.table].frequency != frequency:
                fix = "give" if frequency == "monthly" else "leave out"
                option = f"If its rows are {frequency}, {fix} --frequency monthly. Otherwise load"
                return InputError(
                    f"{batch.source.name} was read as {batch.source.kind}, but the loaded stocks "
                    f"are {frequency}, {rule} "
                    f"{'Load' if batch.table.startswith('crsp_ciz') else option} it into another "
                    "folder, with --warehouse."
                )
    return InputError(f"These files have both daily and monthly stocks, {rule} {_ANOTHER_FOLDER}")
