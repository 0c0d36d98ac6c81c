"""CRSP's delisting tables, and the events of a legacy export that has them merged in."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from capaxis._ingest.base.account import Journal, describe_delistings, listed
from capaxis._ingest.base.cover import EVERY_DATE, Cover
from capaxis._ingest.base.shapes import STOCK_SHAPES, date_column_of
from capaxis._ingest.base.workspace import union
from capaxis._ingest.checks.duplicates import collapse
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.comparison import (
    Comparison,
    Pairing,
    keeping_the_dividend,
    report_merge,
    report_replacement,
    require_mode,
)
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError

_IS_DELISTED = {
    "crsp_legacy_delistings": "coalesce(dlstcd not between 100 and 199, true)",
    "crsp_ciz_delistings": "true",
}
_RETURN = {"crsp_legacy_delistings": "dlret", "crsp_ciz_delistings": "delret"}


class Delistings:
    """One table's part of a call. A stock delists once, so a new event replaces its stored one."""

    def __init__(self, draft: Draft, table: str, call: Sequence[Batch]) -> None:
        self._draft, self._table, self._day = draft, table, str(date_column_of(table))
        self._exports = [
            b for b in call if b.table in STOCK_SHAPES and STOCK_SHAPES[b.table].delistings == table
        ]
        self._tables = [batch for batch in call if batch.table == table]
        self._batches = self._tables + [b for b in self._exports if b.has_delistings]
        self._old = draft.rows(table)
        self._given = self._read()
        self._new = f"(select * exclude is_delisted from {self._given} where is_delisted)"

    def denied_by_stock_rows(self) -> Comparison:
        """The stored events for which an export's delisting columns are blank."""
        return self._as_blanks(self._denied_by_exports())

    def merge(self, journal: Journal) -> bool:
        """True if the call has every stored event."""
        if not self._batches:
            return False
        absent = set.intersection(*(set(batch.lacks) for batch in self._batches))
        pairing = self._pairing(absent - {self._day})
        found = self._compare(pairing)
        still_listed = f"""select old.* from {self._old} as old semi join {self._given} as new
            on new.permno = old.permno and not is_delisted and old.{self._day} <= new.{self._day}
            where old.permno not in (select permno from {self._new})"""
        denied = self._as_blanks(still_listed)
        if self._tables and self._tables[0].options.mode is None:
            (stored,) = self._draft.workspace.row(f"select count(*) from {self._old}")
            require_mode(found + denied, "delistings", replaced=stored - found.shared)
        if not self._tables:  # stock rows say nothing of other stocks' events
            found = replace(found, lacking=0, skipped=0)
        report_merge(found + denied + self.denied_by_stock_rows(), "delistings", journal)
        self._describe(journal)
        self._draft.put(self._table, WHOLE, pairing.merged())
        return not found.leftover_dates

    def replace_stored(self, journal: Journal, cleared: Cover, *, came_with_rows: bool) -> bool:
        """Remove the stored events that the call lacks, where its stock rows have ``cleared``.

        Events that came from a table of their own stay, unless the call has that table or denies
        them. True if none stays.
        """
        workspace = self._draft.workspace
        if self._tables or (cleared and came_with_rows):
            goes = (cleared or EVERY_DATE).holds(self._day)
        else:
            goes = f"permno in (select permno from ({self._denied_by_exports()}))"
        kept = workspace.keep(
            f"from {self._old} anti join {self._new} using (permno) where not {goes}"
        )
        found, before = self._compare(self._pairing(())), self._draft.count_rows([self._table])
        (staying,) = workspace.row(f"select count(*) from {kept}")
        if removed := before - found.shared - staying:
            (example,) = workspace.row(
                f"""select min('stock ' || permno || ' on ' || {self._day}) from {self._old}
                anti join {self._new} using (permno) where {goes}"""
            )
            found = replace(found, first_lacking=example)
        if self._batches or removed:
            report_replacement(found, "delistings", journal, removed=removed)
            self._describe(journal)
            self._draft.put(self._table, WHOLE, f"(from {kept} union all by name from {self._new})")
        return not staying

    def _read(self) -> str:
        workspace, table = self._draft.workspace, self._table
        events = [(batch.source.name, _events(batch, self._batches)) for batch in self._batches]
        rows = collapse(workspace, table, events)[0] if events else f"(from {self._old} limit 0)"
        given = workspace.keep(f"select *, {_IS_DELISTED[table]} as is_delisted from {rows}")
        for permno, count in workspace.rows(
            f"select permno, count(*) from {given} where is_delisted "
            "group by all having count(*) > 1 order by all limit 1"
        ):
            raise InputError(
                f"{self._names}: permno {permno} delists on {count:,} dates, but CRSP records one. "
                "If you joined the delisting table to the stock rows, keep DLSTDT too, or load it "
                "as a file of its own."
            )
        return given

    @property
    def _names(self) -> str:
        return listed(batch.source.name for batch in self._batches)

    def _pairing(self, absent: Collection[str]) -> Pairing:
        values = [name for name in RAW_TABLES[self._table].columns if name != "permno"]
        return Pairing(
            *(self._old, self._new, ["permno"], values, self._day, "'stock ' || permno"),
            absent=absent,
            derived=keeping_the_dividend("dlret", "dlretx"),
        )

    def _compare(self, pairing: Pairing) -> Comparison:
        found = sum(pairing.compare(self._draft.workspace).values(), Comparison())
        return replace(found, strangers=0)  # a PERMNO has one spelling

    def _denied_by_exports(self) -> str:
        """A query for the stored events whose row an export has, with no event on it."""
        day, queries = self._day, [f"from {self._old} where false"]
        for export in self._exports if self._draft.parts(self._table) else ():
            shape = STOCK_SHAPES[export.table]
            if export.has_delistings:
                row = f"last_day({day})" if shape.frequency == "monthly" else day
                queries.append(
                    f"""select old.* from {self._old} as old
                    semi join ({shape.days(export.rows)}) on stock = permno and day = {row}"""
                )
        return f"select distinct * from {union(queries)} anti join {self._new} using (permno)"

    def _as_blanks(self, events: str) -> Comparison:
        count, example = self._draft.workspace.row(
            f"""select count(*), min('the delisting of stock ' || permno || ' on ' || {self._day})
            from ({events})"""
        )
        return Comparison(shared=count, blanks=count, first_blank=example or "")

    def _describe(self, journal: Journal) -> None:
        if not self._batches:
            return
        ret = _RETURN[self._table]
        count, valued = self._draft.workspace.row(f"select count(*), count({ret}) from {self._new}")
        journal.lines.append(f"Found {describe_delistings(count, valued)}.")
        if count >= 3 and not valued:
            journal.warnings.append(
                f"NO DELISTING RETURNS: every {ret.upper()} of {self._names} is missing, which "
                "biases small stocks' returns upwards. Export that column again."
            )


def _events(batch: Batch, call: Sequence[Batch]) -> str:
    """Where a call has both, a stock's merged-in event gives way to the delisting table's."""
    if not batch.has_delistings:
        return batch.rows
    in_no_table = "".join(
        f" and permno not in (select permno from {other.rows})"
        for other in call
        if not other.has_delistings
    )
    return f"""(
        select permno, coalesce(dlstdt, date) as dlstdt, dlstcd, dlret, dlretx, dlpdt
        from {batch.asides}
        where (dlstcd is not null or dlret is not null){in_no_table}
    )"""
