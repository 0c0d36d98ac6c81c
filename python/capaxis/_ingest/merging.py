"""Merge one call's batches into the stored inputs, as one vintage."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from capaxis._ingest import plausibility
from capaxis._ingest.account import Journal, counted
from capaxis._ingest.shapes import DAILY_SHAPES
from capaxis._ingest.staging import Batch
from capaxis._ingest.vintages import events, losses
from capaxis._ingest.vintages.cover import Cover, Span
from capaxis._ingest.vintages.daily import merge_daily
from capaxis._ingest.vintages.draft import Draft
from capaxis._ingest.vintages.history import remaining_sources
from capaxis._ingest.vintages.identifiers import Registry, merge_labels, require_known_stocks
from capaxis._ingest.vintages.series import SERIES_TABLES, merge_series
from capaxis._store.manifest import Inputs, Source
from capaxis.errors import InputError

_DELISTINGS_OF = {
    "crsp_legacy_daily": "crsp_legacy_delistings",
    "crsp_ciz_daily": "crsp_ciz_delistings",
}
_SPELL_TABLES = ("crsp_legacy_names", "crsp_ciz_securities")


class Merger:
    def __init__(self, draft: Draft, stored: Inputs, journal: Journal, *, allow_gaps: bool) -> None:
        self._draft, self._stored, self._journal = draft, stored, journal
        self._allow_gaps = allow_gaps
        self._has_holes = stored.allows_gaps
        self._doubts: list[str] = []
        self.registry = Registry(draft)

    def merge(self, batches: Sequence[Batch]) -> Inputs:
        """The inputs that would be current after this load."""
        by_table: dict[str, list[Batch]] = defaultdict(list)
        inspections: dict[str, list[plausibility.Inspection]] = defaultdict(list)
        for batch in batches:
            by_table[batch.table].append(batch)
            notes, doubts = batch.notes, batch.doubts
            if batch.table in DAILY_SHAPES:
                inspection = plausibility.inspect(self._draft.workspace, batch)
                inspections[batch.table].append(inspection)
                notes, doubts = notes + inspection.notes, doubts + inspection.doubts
            self._describe(batch, notes, doubts)
        self._require_one_market(batches)
        self._merge_stocks(by_table, inspections)
        replaced = {"stocks"} | self._merge_series(by_table)

        new = [batch.source for batch in batches]
        remaining = remaining_sources(self._stored.sources, new, replaced)
        lasting = [
            warning
            for warning in self._stored.warnings
            if any(warning.startswith(f"{source.name}: ") for source in remaining)
        ]
        return Inputs(
            files=self._draft.files,
            sources=(*remaining, *new),
            allows_gaps=self._has_holes,
            warnings=tuple(dict.fromkeys([*lasting, *self._doubts])),
        )

    def _describe(self, batch: Batch, notes: Sequence[str], doubts: Sequence[str]) -> None:
        source = batch.source
        kind = f"{'SYNTHETIC ' * source.is_synthetic}{source.kind}"
        vintage = f" ({source.vintage})" if source.vintage else ""
        dates = f", {source.first_date} to {source.last_date}" if source.first_date else ""
        rows = counted(batch.row_count, "value" if batch.table in SERIES_TABLES else "row")
        self._journal.lines.append(f"{source.name}: {kind}{vintage}; {rows}{dates}")
        self._journal.lines += [f"  {note}" for note in notes]
        # A doubt begins with its file's name, and lasts while that file has rows.
        named = [f"{source.name}: {doubt}" for doubt in doubts]
        self._journal.warnings += named
        self._doubts += named

    def _require_one_market(self, batches: Sequence[Batch]) -> None:
        tables = {batch.table for batch in batches} | {file.table for file in self._stored.files}
        if "panel_daily" in tables and any(table.startswith("crsp_") for table in tables):
            raise InputError(
                "This would mix CRSP's files with a mapped panel, and a folder holds one market. "
                "Load one of them into another folder, with --warehouse."
            )
        stocks: dict[bool, Source] = {
            source.is_synthetic: source
            for source in (*self._stored.sources, *(batch.source for batch in batches))
            if source.series == "stocks"
        }
        if len(stocks) > 1:
            raise InputError(
                f"{stocks[True].name} is synthetic and {stocks[False].name} is not, and a folder "
                "holds one market. Load one of them into another folder, with --warehouse."
            )

    def _merge_stocks(
        self,
        by_table: dict[str, list[Batch]],
        inspections: dict[str, list[plausibility.Inspection]],
    ) -> None:
        draft, journal = self._draft, self._journal
        spans = {
            table: [inspection.span for inspection in inspections[table] if inspection.span]
            for table in DAILY_SHAPES
        }
        for table in _SPELL_TABLES:
            if by_table[table]:
                events.merge_spells(draft, by_table[table], journal)
        for daily, table in _DELISTINGS_OF.items():
            if batches := by_table[table] + [b for b in by_table[daily] if b.has_delistings]:
                events.merge_delistings(draft, table, batches, Cover.of(spans[daily]), journal)
        if labelled := [b for table in (*_DELISTINGS_OF, *_SPELL_TABLES) for b in by_table[table]]:
            merge_labels(draft, labelled)
        if not any(by_table[table] for table in DAILY_SHAPES):
            return

        old_holes = losses.holes(self._calendar()) if self._stored.allows_gaps else set()
        for table in DAILY_SHAPES:  # CIZ comes after the legacy layout, and wins where both cover
            if by_table[table]:
                self._merge_layout(by_table[table], spans[table])
                plausibility.warn_of_stray_dates(inspections[table], journal)
        holes = losses.holes(self._calendar())
        self._has_holes = bool(holes)
        if not self._allow_gaps:
            losses.require_no_hole(holes - old_holes, "the calendar")
        for table in (table for table in DAILY_SHAPES if spans[table]):
            cover = Cover.of(spans[table])
            plausibility.warn_of_cap_jumps(draft, cover, journal)
            plausibility.warn_of_missing_delistings(draft, table, cover, journal)

    def _merge_layout(self, batches: Sequence[Batch], spans: Sequence[Span]) -> None:
        draft, cover = self._draft, Cover.of(spans)
        before = set(draft.files)
        is_overlap = draft.workspace.rows(
            f"from {draft.days()} where {cover.holds('day')} and not is_delisting limit 1"
        )
        is_panel = batches[0].table == "panel_daily"
        numbered = self.registry.number(batches, self._journal) if is_panel else None
        merge_daily(
            draft, batches, cover, self._journal, numbered=numbered, allow_gaps=self._allow_gaps
        )
        if is_overlap and set(draft.files) != before:
            kind = batches[0].source.kind
            self._journal.lines.append(f"Replaced the earlier rows of {cover} with {kind}.")

    def _calendar(self) -> list[date]:
        days = self._draft.days()
        return self._draft.workspace.values(
            f"select distinct day from {days} where not is_delisting"
        )

    def _merge_series(self, by_table: dict[str, list[Batch]]) -> set[str]:
        """Returns the series of which the new files hold everything that was stored."""
        draft = self._draft
        for batch in by_table["characteristics"]:
            require_known_stocks(draft, batch, self._journal)
        return merge_series(draft, by_table, self._journal, allow_gaps=self._allow_gaps)
