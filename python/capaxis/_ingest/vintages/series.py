"""Factors, size portfolios and characteristics: a load replaces the dates of each series in it."""

from collections.abc import Sequence

from capaxis._ingest.account import Account, counted, quoted
from capaxis._ingest.staging import Batch
from capaxis._ingest.vintages.cover import MAX_GAP_DAYS
from capaxis._ingest.vintages.draft import WHOLE, Draft, columns_of
from capaxis._ingest.vintages.duplicates import collapse_batches
from capaxis._ingest.vintages.losses import require_no_hole
from capaxis._ingest.workspace import union
from capaxis.errors import InputError

# The columns that name a series, and the one without which a row is not stored.
SERIES_TABLES = {
    "factors": ("provider, frequency, factor", "ret"),
    "size_portfolios": ("frequency", "ret"),
    "characteristics": ("axis", "value"),
}


def merge_series(
    draft: Draft, batches: Sequence[Batch], account: Account, *, allow_gaps: bool
) -> None:
    table, workspace = batches[0].table, draft.workspace
    series, value = SERIES_TABLES[table]
    for batch in batches:
        _count_missing(draft, batch, value, account)
    new = f"(from {collapse_batches(workspace, batches, account)} where {value} is not null)"
    spans = workspace.keep(
        " union all ".join(
            f"select {series}, min(date) as first_date, max(date) as last_date from {batch.rows} "
            f"group by all having count({value}) > 0"
            for batch in batches
        )
    )
    kept = f"""(
        select old.* from {draft.rows(table)} as old
        anti join {spans} as spans
            on {_same_series(series)} and old.date between first_date and last_date
    )"""
    merged = union(f"select {columns_of(table)} from {rows}" for rows in (kept, new))
    if table != "characteristics" and not allow_gaps:
        _require_joined(draft, table, spans, merged)
    draft.put(table, WHOLE, merged)


def _count_missing(draft: Draft, batch: Batch, value: str, account: Account) -> None:
    (present,) = draft.workspace.row(f"select count({value}) from {batch.rows}")
    if not present:
        raise InputError(f"{batch.source.name}: every value is missing. Check the export.")
    if missing := batch.row_count - present:
        account.lines.append(
            f"Left out {counted(missing, 'missing value')} of {batch.source.name}."
        )


def _require_joined(draft: Draft, table: str, spans: str, merged: str) -> None:
    """A series may have gaps of its own, but its vintages and files must meet."""
    series = SERIES_TABLES[table][0]

    def gaps(rows: str) -> str:
        return f"""(
            select {series}, lag(date) over (partition by {series} order by date) as earlier, date
            from {rows} qualify date - earlier > if(frequency = 'daily', {MAX_GAP_DAYS}, 31)
        )"""

    between_files = draft.workspace.rows(
        f"""select earlier, date, concat_ws(' ', {series})
        from ({gaps(merged)} except {gaps(draft.rows(table))}) as old
        anti join {spans} as spans
            on {_same_series(series)} and earlier >= first_date and date <= last_date
        order by all limit 1"""
    )
    for earlier, later, name in between_files:
        require_no_hole([(earlier, later)], f"the series {quoted(name)}")


def _same_series(series: str) -> str:
    return " and ".join(f"old.{name} = spans.{name}" for name in series.split(", "))
