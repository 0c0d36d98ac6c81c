"""CRSP's name spells and delistings. A later table replaces only what it speaks of."""

from collections.abc import Sequence

from capaxis._ingest.account import Account, counted
from capaxis._ingest.shapes import date_column_of
from capaxis._ingest.staging import Batch
from capaxis._ingest.vintages.cover import Cover
from capaxis._ingest.vintages.draft import WHOLE, Draft, columns_of
from capaxis._ingest.vintages.duplicates import collapse
from capaxis._ingest.workspace import union
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError

_IS_DELISTED = {
    "crsp_legacy_delistings": "coalesce(dlstcd not between 100 and 199, true)",
    "crsp_ciz_delistings": "true",
}
_MANY_STOCKS = 5_000


def merge_spells(draft: Draft, batches: Sequence[Batch], account: Account) -> None:
    """Replace each stock's history from its first new spell to its last; keep the rest."""
    table, workspace = batches[0].table, draft.workspace
    _, start, end, *codes = RAW_TABLES[table].columns
    # Of spells that differ only in their end, as across files split by years, the longest counts.
    every = union(
        f"select permno, {start}, {end}, {', '.join(codes)} from {b.rows}" for b in batches
    )
    longest = f"(select * exclude {end}, max({end}) as {end} from {every} group by all)"
    names = ", ".join(batch.source.name for batch in batches)
    spells = workspace.keep(f"from {collapse(workspace, table, [(names, longest)])[0]}")
    _check_spells(draft, spells, start, end, names, account)

    new = f"""select * replace (
        least({end}, lead({start}) over (partition by permno order by {start}) - 1) as {end}
    ) from {spells}"""
    old = f"""(
        select old.*, first_day, last_day from {draft.rows(table)} as old
        left join (
            select permno, min({start}) as first_day, max({end}) as last_day from ({new}) group by all
        ) using (permno)
    )"""
    before = f"""select * replace (least({end}, first_day - 1) as {end}) from {old}
        where first_day is null or {start} < first_day"""
    after = f"""select * replace (greatest({start}, last_day + 1) as {start}) from {old}
        where {end} > last_day"""
    draft.put(
        table, WHOLE, union(f"select {columns_of(table)} from ({s})" for s in (before, new, after))
    )


def _check_spells(
    draft: Draft, spells: str, start: str, end: str, names: str, account: Account
) -> None:
    backwards, count, stocks, overlaps = draft.workspace.row(
        f"""select min((permno, {start}, {end})) filter ({end} < {start}), count(*),
            count(distinct permno), count(*) filter (next_start <= {end})
        from (select *, lead({start}) over (partition by permno order by {start}) as next_start
            from {spells})"""
    )
    if backwards:
        raise InputError(
            f"{names}: a spell of permno {backwards[0]} starts on {backwards[1]} and ends on "
            f"{backwards[2]}. Mend the row, or check --date-format."
        )
    if overlaps:
        account.lines.append(
            f"Ended {counted(overlaps, 'overlapping spell')} where the next begins."
        )
    if count == stocks > _MANY_STOCKS:
        account.warnings.append(
            f"{names} has one row for each stock, like a header table, whose latest codes look "
            "ahead. Load the history: dsenames, or stksecurityinfohist."
        )


def merge_delistings(draft: Draft, table: str, batches: Sequence[Batch], cover: Cover) -> None:
    """Merge a delisting table, or a legacy export's merged-in events.

    A stock has one last delisting, so a new event replaces its stored ones. Stored events also go
    where the stock is now said to be active, or where ``cover``, the daily rows that came with
    these batches, has none.
    """
    day, is_delisted = date_column_of(table), _IS_DELISTED[table]
    rows_by_file = [(batch.source.name, _events(batch)) for batch in batches]
    new = draft.workspace.keep(
        f"from {collapse(draft.workspace, table, _prefer_table(batches, rows_by_file))[0]}"
    )
    kept = f"""
        select old.* from {draft.rows(table)} as old
        anti join (select permno, {day} as new_day, {is_delisted} as is_event from {new}) as new
            on new.permno = old.permno and (is_event or old.{day} <= new_day)
        where not {cover.holds(f"old.{day}")}
    """
    draft.put(table, WHOLE, union([kept, f"select * from {new} where {is_delisted}"]))


def _prefer_table(
    batches: Sequence[Batch], rows_by_file: list[tuple[str, str]]
) -> list[tuple[str, str]]:
    """Where a call has both, a stock's merged-in event gives way to the delisting table's."""
    tables = [batch.rows for batch in batches if not batch.has_delistings]
    if not tables:
        return rows_by_file
    listed_stocks = union(f"select permno from {rows}" for rows in tables)
    return [
        (
            name,
            f"(from {rows} where permno not in {listed_stocks})" if batch.has_delistings else rows,
        )
        for batch, (name, rows) in zip(batches, rows_by_file, strict=True)
    ]


def _events(batch: Batch) -> str:
    if not batch.has_delistings:
        return batch.rows
    return f"""(
        select permno, coalesce(dlstdt, date) as dlstdt, dlstcd, dlret, dlretx from {batch.asides}
        where dlstcd is not null or dlret is not null
    )"""
