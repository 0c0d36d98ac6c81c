"""Stocks' identifiers. A text identifier's number is given once, for good."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import parquet, union
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.read.cells.fields import without_excel_marks
from capaxis._ingest.read.cells.names import doubt_lookalikes
from capaxis._ingest.read.cells.numbers import is_missing
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._store.engine import literal
from capaxis._store.folder import replace_durably
from capaxis._text import counted
from capaxis.errors import InputError

_IS_NUMBER = r"regexp_full_match(label, '0|[1-9]\d{0,17}')"  # 007 is text, or it would become 7


class Registry:
    """Every number ever given. It lies beside the manifest, where `undo` does not reach."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._path = draft, draft.folder.root / "identifiers.parquet"
        self._extended: str | None = None

    def number(
        self, batches: Sequence[Batch], journal: Journal, *, is_afresh: bool
    ) -> Callable[[str], str]:
        """Number a panel's stocks, and return what puts the numbers into a staged relation."""
        draft, workspace = self._draft, self._draft.workspace
        every = union(f"select stock_id as label from {batch.rows}" for batch in batches)
        labels = workspace.keep(f"select distinct label from {every}")
        _check_spelling(workspace.values(f"from {labels}"), batches[0].source.name, journal)
        if not self._are_text(labels, batches[0].source.name, is_afresh=is_afresh):
            return lambda rows: rows

        stored = self._stored()
        given = stored
        if self._path.exists():
            given = f"({stored} union {_as_read_today(parquet(self._path))})"
        self._extended = numbers = workspace.keep(
            f"""from {given} union all
            select (select coalesce(max(stock_id), 0) from {given})
                + row_number() over (order by label), label
            from {labels} anti join {given} using (label)"""
        )
        labelled = f"""select stock_id, label, true as is_identifier
            from {numbers} semi join {labels} using (label) anti join {stored} using (stock_id)"""
        draft.put(
            "stock_labels",
            WHOLE,
            f"(from {draft.rows('stock_labels')} union all by name {labelled})",
        )
        return lambda rows: (
            f"(select days.* replace (numbers.stock_id as stock_id) from {rows} as days "
            f"join {numbers} as numbers on numbers.label = days.stock_id)"
        )

    def save(self) -> None:
        if self._extended:
            copy = self._draft.workspace.new_path("identifiers")
            self._draft.workspace.run(f"copy {self._extended} to {literal(copy)} (format parquet)")
            replace_durably(copy, self._path)

    def _stored(self) -> str:
        return _as_read_today(_stored_identifiers(self._draft))

    def _are_text(self, labels: str, file_name: str, *, is_afresh: bool) -> bool:
        draft, stored = self._draft, self._stored()
        text, is_any_known, is_stored_text = draft.workspace.row(
            f"select min(label) filter (not {_IS_NUMBER}), "
            f"bool_or(label in (select label from {stored})), exists {stored} from {labels}"
        )
        if is_afresh or not any(map(draft.parts, STOCK_SHAPES)):
            return text is not None
        if any(file.table == "stock_labels" for file in draft.lost):
            return text is not None or self._path.exists()
        if is_stored_text != (text is not None or is_any_known):
            new, old = (
                ("numbers", "text")
                if is_stored_text
                else (f"text, such as {quoted(text)}", "numbers")
            )
            raise InputError(
                f"{file_name} identifies stocks by {new}, and the loaded panel by {old}. A folder "
                "holds one market: map the same identifier, or give another --warehouse. If this "
                "is a new export of all the stored dates, give --mode replace."
            )
        return bool(is_stored_text)


def _stored_identifiers(draft: Draft) -> str:
    return f"(select stock_id, label from {draft.rows('stock_labels')} where is_identifier)"


def _as_read_today(identifiers: str) -> str:
    """Format 1 stored `'600004` as it stood. It is 600004 now, unless another stock is that."""
    bare = without_excel_marks("label")
    return f"""(
        select stock_id, if(count(*) over (partition by {bare}) = 1, {bare}, label) as label
        from {identifiers}
    )"""


def with_stored_spelling(draft: Draft, batch: Batch) -> Batch:
    """A characteristic whose identifiers have the marks that format 1 stored with its stocks'."""
    stored = _stored_identifiers(draft)
    spellings = draft.workspace.keep(
        f"""select today.label as identifier, stored.label as spelling
        from {stored} as stored join {_as_read_today(stored)} as today using (stock_id)
        where today.label <> stored.label"""
    )
    rows = f"""(
        select axis, coalesce(spelling, identifier) as identifier, date, value
        from {batch.rows} left join {spellings} using (identifier)
    )"""
    return replace(batch, rows=rows)


def _check_spelling(identifiers: Sequence[str], file_name: str, journal: Journal) -> None:
    texts = [text for text in identifiers if not text.isdecimal()]
    if texts and len(texts) < len(identifiers) / 2 and all(map(is_missing, texts)):
        raise InputError(
            f"{file_name}: among numbers, the identifier {quoted(texts[0])} stands for a missing "
            "one, and every row needs it. Fix those rows, or leave them out with --where."
        )
    journal.warnings += [f"{file_name}: {doubt}" for doubt in doubt_lookalikes(texts, "stocks")]


def require_known_stocks(draft: Draft, batch: Batch, journal: Journal) -> None:
    """Refuse a characteristic none of whose identifiers is a loaded stock's."""
    name = batch.source.name
    identifiers = draft.workspace.values(f"select distinct identifier from {batch.rows}")
    journal.warnings += [f"{name}: {doubt}" for doubt in doubt_lookalikes(identifiers, "stocks")]
    known = draft.workspace.keep(
        f"""select coalesce(label, stock::varchar) as identifier
        from (select distinct stock from {draft.days()})
        left join {_stored_identifiers(draft)} on stock_id = stock"""
    )
    examples = draft.workspace.values(f"from {known} order by all limit 3")
    if not examples:
        journal.warnings.append(
            f"{name}: no stocks are loaded yet, so its identifiers are unchecked."
        )
        return
    count, matched, example = draft.workspace.row(
        f"select count(*), count(*) filter (identifier in (from {known})), min(identifier) "
        f"from (select distinct identifier from {batch.rows})"
    )
    if not matched:
        raise InputError(
            f"{name}: none of its identifiers, such as {quoted(example)}, matches a loaded stock, "
            f"such as {listed(map(quoted, examples))}. "
            "Name the right column with --map stock_id=COLUMN."
        )
    journal.lines.append(
        f"{name}: {matched:,} of {counted(count, 'identifier')} match a loaded stock."
    )
