"""Merge one call's batches into the stored inputs, as one vintage."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from capaxis._ingest.base.account import Journal
from capaxis._ingest.base.cover import EVERY_DATE, Cover, Span
from capaxis._ingest.base.shapes import DELISTING_TABLES, SPELL_TABLES, STOCK_SHAPES
from capaxis._ingest.checks import plausibility
from capaxis._ingest.checks.continuity import Continuity
from capaxis._ingest.checks.frequency import check_stock_dates
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store import events, repairs
from capaxis._ingest.store.draft import Draft
from capaxis._ingest.store.history import cover_of, remaining_sources
from capaxis._ingest.store.identifiers import (
    Registry,
    require_known_stocks,
    with_stored_spelling,
)
from capaxis._ingest.store.labels import merge_labels
from capaxis._ingest.store.series import merge_series
from capaxis._ingest.store.series_tables import SERIES_TABLES
from capaxis._ingest.store.stock_rows import NewRows, merge_stock_rows
from capaxis._store.manifest import Inputs, Source
from capaxis._text import counted
from capaxis.errors import InputError

_ANOTHER_FOLDER = "Load one of them into another folder, with --warehouse."


class Merger:
    def __init__(self, draft: Draft, stored: Inputs, journal: Journal, *, allow_gaps: bool) -> None:
        self._draft, self._stored, self._journal = draft, stored, journal
        self._allow_gaps = allow_gaps
        self._has_holes = stored.allows_gaps
        self._replaced: dict[str, Cover] = {}  # by series, the dates where nothing old remains
        self.registry = Registry(draft)

    def merge(self, batches: Sequence[Batch]) -> Inputs:
        """The inputs that would be current after this load."""
        self._require_one_market(batches)
        repairs.find_damage(self._draft, batches)
        by_table: dict[str, list[Batch]] = defaultdict(list)
        inspections: dict[str, list[plausibility.Inspection]] = defaultdict(list)
        is_first = not any(file.table in STOCK_SHAPES for file in self._stored.files)
        for batch in batches:
            by_table[batch.table].append(batch)
            notes, doubts = batch.notes, batch.doubts
            if batch.table in STOCK_SHAPES:
                inspection = plausibility.inspect(
                    self._draft.census, batch, batches, is_first=is_first
                )
                inspections[batch.table].append(inspection)
                notes, doubts = notes + inspection.notes, doubts + inspection.doubts
            self._describe(batch, notes, doubts)
        self._merge_events(batches, by_table)
        self._merge_stocks(by_table, inspections)
        new = [batch.source for batch in batches]
        for series in self._merge_series(by_table):
            self._replaced[series] = cover_of(source for source in new if source.series == series)
        repairs.report_repairs(self._draft, self._journal, allow_gaps=self._allow_gaps)

        remaining = remaining_sources(self._stored.sources, new, self._replaced)
        lasting = [
            warning
            for warning in self._stored.warnings
            if any(warning.startswith(f"{source.name}: ") for source in remaining)
        ]
        return Inputs(
            files=self._draft.files,
            sources=(*remaining, *new),
            allows_gaps=self._has_holes,
            warnings=tuple(dict.fromkeys([*lasting, *self._journal.doubts])),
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

    def _merge_events(self, batches: Sequence[Batch], by_table: Mapping[str, list[Batch]]) -> None:
        draft, journal = self._draft, self._journal
        for table in (*SPELL_TABLES, *DELISTING_TABLES):
            if table in DELISTING_TABLES:
                is_all_replaced = events.merge_delistings(draft, table, batches, journal)
            else:
                is_all_replaced = bool(by_table[table]) and events.merge_spells(
                    draft, by_table[table], journal
                )
            if is_all_replaced:
                self._replaced |= {batch.source.series: EVERY_DATE for batch in by_table[table]}

    def _merge_stocks(
        self,
        by_table: Mapping[str, list[Batch]],
        inspections: Mapping[str, list[plausibility.Inspection]],
    ) -> None:
        draft, journal = self._draft, self._journal
        tables = [table for table in STOCK_SHAPES if by_table[table]]
        batches = [batch for table in tables for batch in by_table[table]]
        is_panel = bool(tables) and not STOCK_SHAPES[tables[0]].is_crsp
        numbered = self.registry.number(batches, journal) if is_panel else None
        if labelled := batches + [batch for table in SPELL_TABLES for batch in by_table[table]]:
            merge_labels(draft, labelled, numbered, journal)
        if not tables:
            return

        before = draft.calendar()
        replaced: list[Span] = []
        for table in tables:
            by_file = [inspection.dates for inspection in inspections[table] if inspection.dates]
            spans = [(min(dates), max(dates)) for dates in by_file]
            new = NewRows(by_table[table], frozenset[date]().union(*by_file), spans, numbered)
            replaced += merge_stock_rows(draft, new, draft.calendar(), journal).spans
        self._replaced["stocks"] = Cover.of(replaced, longest_gap=1)
        # A repair that is not whole would otherwise be reported as a hole.
        repairs.require_whole(draft, allow_gaps=self._allow_gaps)

        if held := frozenset[date]().union(*(i.dates for t in tables for i in inspections[t])):
            names, shape = [b.source.name for b in batches], STOCK_SHAPES[tables[-1]]
            self._check(Continuity(draft, shape, names, before, draft.calendar(), held))

    def _check(self, continuity: Continuity) -> None:
        check_stock_dates(continuity, self._journal, allow_gaps=self._allow_gaps)
        if not self._allow_gaps:
            continuity.require_no_gap(had_holes=self._stored.allows_gaps)
        self._has_holes = bool(continuity.holes)
        continuity.warn_of_stray_dates(self._journal)
        continuity.warn_of_cap_jumps(self._journal)
        continuity.warn_of_other_stocks(self._journal)
        continuity.warn_of_missing_delistings(self._journal)

    def _merge_series(self, by_table: dict[str, list[Batch]]) -> set[str]:
        """Returns the series of which the new files hold everything that was stored."""
        draft = self._draft
        by_table["characteristics"] = [
            with_stored_spelling(draft, batch) for batch in by_table["characteristics"]
        ]
        for batch in by_table["characteristics"]:
            require_known_stocks(draft, batch, self._journal)
        return merge_series(draft, by_table, self._journal, allow_gaps=self._allow_gaps)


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
