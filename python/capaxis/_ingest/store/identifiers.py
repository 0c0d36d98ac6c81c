"""Stocks' identifiers. A text identifier's number is given once, for good."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import pyarrow as pa

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.spellings import respellings
from capaxis._ingest.base.workspace import Workspace, parquet, union
from capaxis._ingest.layouts.batch import Batch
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
        given = workspace.values(f"select distinct label from {every}")
        name = batches[0].source.name
        _check_spelling(given, name, journal)
        known = workspace.values(f"select label from {self._stored()}")
        if not (known or is_afresh) and any(text.startswith("0") for text in given):
            known = _loaded_stocks(draft)
        spelt = respellings(given, known)
        _report_respellings(spelt, name, journal)
        spellings = _as_table(workspace, {text: spelt.get(text, text) for text in given})
        labels = workspace.keep(f"select stored as label from {spellings}")

        def numbered(numbers: str) -> Callable[[str], str]:
            return lambda rows: (
                f"""(select days.* replace (numbers.stock_id as stock_id)
                from {rows} as days join {numbers} as numbers on numbers.given = days.stock_id)"""
            )

        if not self._are_text(labels, name, is_afresh=is_afresh):
            own = f"(select given, stored as stock_id from {spellings})"
            return numbered(own) if spelt else lambda rows: rows

        stored = ever = self._stored()
        if self._path.exists():
            ever = f"""({stored} union all
                select stock_id, label from {parquet(self._path)}
                anti join {stored} using (stock_id) anti join {stored} using (label))"""
        self._extended = numbers = workspace.keep(
            f"""from {ever} union all
            select (select coalesce(max(stock_id), 0) from {ever})
                + row_number() over (order by label), label
            from {labels} anti join {ever} using (label)"""
        )
        labelled = f"""select stock_id, label, true as is_identifier
            from {numbers} semi join {labels} using (label) anti join {stored} using (stock_id)"""
        draft.put(
            "stock_labels",
            WHOLE,
            f"(from {draft.rows('stock_labels')} union all by name {labelled})",
        )
        return numbered(
            f"(select given, stock_id from {spellings} join {numbers} on label = stored)"
        )

    def save(self) -> None:
        if self._extended:
            copy = self._draft.workspace.new_path("identifiers")
            self._draft.workspace.run(f"copy {self._extended} to {literal(copy)} (format parquet)")
            replace_durably(copy, self._path)

    def _stored(self) -> str:
        return _stored_identifiers(self._draft)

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


def _loaded_stocks(draft: Draft) -> list[str]:
    return draft.workspace.values(
        f"""select coalesce(label, stock::varchar)
        from (select distinct stock from {draft.days()})
        left join {_stored_identifiers(draft)} on stock_id = stock order by all"""
    )


def _as_table(workspace: Workspace, spellings: Mapping[str, str]) -> str:
    name = workspace.new_name("spellings")
    columns = {"given": list(spellings), "stored": list(spellings.values())}
    workspace.connection.register(
        name, pa.table({k: pa.array(v, pa.string()) for k, v in columns.items()})
    )
    return name


def _respelt(workspace: Workspace, axis_rows: str, spelt: Mapping[str, str]) -> str:
    return f"""(
        select axis, coalesce(stored, identifier) as identifier, date, value
        from {axis_rows} left join {_as_table(workspace, spelt)} on given = identifier
    )"""


def _report_respellings(spelt: Mapping[str, str], name: str, journal: Journal) -> None:
    if spelt:
        journal.lines.append(
            f"{name}: matched {counted(len(spelt), 'identifier')} to a loaded stock's despite "
            f"leading zeros, such as {quoted(min(spelt))} to {quoted(spelt[min(spelt)])}."
        )


def _check_spelling(identifiers: Sequence[str], file_name: str, journal: Journal) -> None:
    texts = [text for text in identifiers if not text.isdecimal()]
    if texts and len(texts) < len(identifiers) / 2 and all(map(is_missing, texts)):
        raise InputError(
            f"{file_name}: among numbers, the identifier {quoted(texts[0])} stands for a missing "
            "one, and every row needs it. Fix those rows, or leave them out with --where."
        )
    journal.warnings += [f"{file_name}: {doubt}" for doubt in doubt_lookalikes(texts, "stocks")]


def match_to_stocks(draft: Draft, batch: Batch, journal: Journal) -> Batch:
    """A characteristic, spelt as the loaded stocks are. Refused if it has none of them."""
    name, known = batch.source.name, _loaded_stocks(draft)
    given = draft.workspace.values(f"select distinct identifier from {batch.rows}")
    journal.warnings += [f"{name}: {doubt}" for doubt in doubt_lookalikes(given, "stocks")]
    if not known:
        journal.warnings.append(
            f"{name}: no stocks are loaded yet, so its identifiers are unchecked."
        )
        return batch
    spelt = respellings(given, known)
    matched = len(set(given).intersection(known)) + len(spelt)
    if not matched:
        raise InputError(
            f"{name}: none of its identifiers, such as {quoted(min(given))}, matches a loaded "
            f"stock, such as {listed(map(quoted, known[:3]))}. "
            "Name the right column with --map stock_id=COLUMN."
        )
    _report_respellings(spelt, name, journal)
    journal.lines.append(
        f"{name}: {matched:,} of {counted(len(given), 'identifier')} match a loaded stock."
    )
    return replace(batch, rows=_respelt(draft.workspace, batch.rows, spelt)) if spelt else batch


def match_stored_axes(draft: Draft, journal: Journal) -> None:
    """Spell the stored axes as the stocks are, which may have been loaded after them."""
    if not draft.parts("characteristics"):
        return
    workspace, known = draft.workspace, _loaded_stocks(draft)
    for axis, given in workspace.rows(
        f"select axis, list(distinct identifier) from {draft.rows('characteristics')} group by all"
    ):
        if spelt := respellings(given, known):
            rows = f"from {draft.rows('characteristics')} where axis"
            own = _respelt(workspace, f"({rows} = {literal(axis)})", spelt)
            draft.put("characteristics", WHOLE, f"({rows} <> {literal(axis)} union all {own})")
            _report_respellings(spelt, f"The axis {quoted(axis)}", journal)
