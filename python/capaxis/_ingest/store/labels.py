"""Each stock's latest ticker and company name, to show in results."""

from collections.abc import Callable, Sequence

from capaxis._ingest.base.account import Journal
from capaxis._ingest.base.shapes import SPELL_TABLES, STOCK_SHAPES, date_column_of
from capaxis._ingest.base.workspace import union
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.read.cells.dates import LATEST
from capaxis._ingest.store.changes import count_changes
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._store.raw import RAW_TABLES


def merge_labels(
    draft: Draft, batches: Sequence[Batch], numbered: Callable[[str], str] | None, journal: Journal
) -> None:
    """A new ticker or name replaces the stored one, unless it is from an earlier time."""
    workspace, before = draft.workspace, draft.rows("stock_labels")
    labels = before
    for column in ("label", "name"):
        dated = union(_dated(batch, column, numbered) for batch in batches)
        new = workspace.keep(
            f"""select stock_id, max(since) as since, max(until) as until,
                arg_max(text, since) as text
            from {dated} where text is not null group by stock_id"""
        )
        if workspace.rows(f"from {new} limit 1"):
            labels = workspace.keep(_updated(draft, labels, new, column))
    if labels == before:
        return
    shown = "(from {} where name is not null or not is_identifier)"
    changes = count_changes(
        workspace,
        shown.format(draft.stored_labels),
        shown.format(labels),
        ["stock_id"],
        ["label", "name"],
    )
    journal.count("tickers and names", changes)
    draft.put("stock_labels", WHOLE, labels)


def _dated(batch: Batch, column: str, numbered: Callable[[str], str] | None) -> str:
    """A query for each text, with the first and the last date on which it is known to hold."""
    stock = STOCK_SHAPES[batch.table].stock if batch.table in STOCK_SHAPES else "permno"
    since = until = date_column_of(batch.table)
    if batch.table in SPELL_TABLES:
        end = list(RAW_TABLES[batch.table].columns)[2]
        until = f"if({end} < '{LATEST}', {end}, {since})"
    rows = f"""(select {stock} as stock_id, {since} as since, {until} as until, {column} as text
        from {batch.asides})"""
    rows = numbered(rows) if numbered else rows
    return f"select * replace (stock_id::bigint as stock_id) from {rows}"


def _updated(draft: Draft, labels: str, new: str, column: str) -> str:
    day = f"{column}_date"
    # Format 1 did not date its labels. Such a label is taken to be that of the stock's last row.
    undated = draft.workspace.keep(
        f"select stock_id from {labels} join {new} using (stock_id) "
        f"where {day} is null and {column} <> text"
    )
    is_needed = bool(draft.workspace.rows(f"from {undated} limit 1"))
    last_days = f"""(
        select stock as stock_id, max(day) as last_day from {draft.days()}
        where {is_needed} and not is_delisting and not is_blank and stock in (from {undated})
        group by stock
    )"""
    is_newer = f"text is not null and coalesce(until >= coalesce({day}, last_day), true)"
    is_dated = f"{is_newer} and ({day} is not null or {column} is distinct from text)"
    return f"""
        select * exclude (since, until, text, last_day) replace (
            coalesce(is_identifier, false) as is_identifier,
            if({is_newer}, text, {column}) as {column},
            if({is_dated}, greatest({day}, since), {day}) as {day}
        )
        from {labels} full join {new} using (stock_id) left join {last_days} using (stock_id)
    """
