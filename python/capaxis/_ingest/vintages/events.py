"""CRSP's name spells and delistings. A later table replaces only what it speaks of."""

from collections.abc import Sequence

from capaxis._ingest.account import Journal, counted, listed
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
_RETURN = {"crsp_legacy_delistings": "dlret", "crsp_ciz_delistings": "delret"}
_MANY_STOCKS = 5_000


def merge_spells(draft: Draft, batches: Sequence[Batch], journal: Journal) -> None:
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
    _check_spells(draft, spells, start, end, names, journal)

    next_start = f"lead({start}) over (partition by permno order by {start})"
    new = f"select * replace (least({end}, {next_start} - 1) as {end}) from {spells}"
    spans = f"""select permno, min({start}) as first_day, max({end}) as last_day
        from ({new}) group by permno"""
    old = f"(from {draft.rows(table)} left join ({spans}) using (permno))"
    before = f"""select * replace (least({end}, first_day - 1) as {end}) from {old}
        where first_day is null or {start} < first_day"""
    after = f"""select * replace (greatest({start}, last_day + 1) as {start}) from {old}
        where {end} > last_day"""
    draft.put(
        table, WHOLE, union(f"select {columns_of(table)} from ({s})" for s in (before, new, after))
    )


def _check_spells(
    draft: Draft, spells: str, start: str, end: str, names: str, journal: Journal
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
        journal.lines.append(
            f"Ended {counted(overlaps, 'overlapping spell')} where the next begins."
        )
    if count == stocks > _MANY_STOCKS:
        journal.warnings.append(
            f"{names} has one row for each stock, like a header table, whose latest codes look "
            "ahead. Load the history: dsenames, or stksecurityinfohist."
        )


def merge_delistings(
    draft: Draft, table: str, batches: Sequence[Batch], cover: Cover, journal: Journal
) -> None:
    """Merge a delisting table, or a legacy export's merged-in events.

    A stock has one last delisting, so a new event replaces its stored one. A stored event also goes
    if the stock is now said to be active after it, or if it lies in ``cover``, the dates of the
    daily rows that came with these batches.
    """
    workspace, day = draft.workspace, date_column_of(table)
    rows, _ = collapse(workspace, table, [(b.source.name, _events(b, batches)) for b in batches])
    new = workspace.keep(f"select *, {_IS_DELISTED[table]} as is_delisted from {rows}")
    for permno, count in workspace.rows(
        f"select permno, count(*) from {new} where is_delisted "
        "group by all having count(*) > 1 order by all limit 1"
    ):
        raise InputError(
            f"{listed(batch.source.name for batch in batches)}: permno {permno} delists on "
            f"{count:,} dates, but CRSP records one. If you joined the delisting table to the "
            "daily rows, keep DLSTDT too, or load it as a file of its own."
        )
    kept = f"""
        select old.* from {draft.rows(table)} as old
        anti join {new} as new
            on new.permno = old.permno and (is_delisted or old.{day} <= new.{day})
        where not {cover.holds(f"old.{day}")}
    """
    events = f"select {columns_of(table)} from {new} where is_delisted"
    draft.put(table, WHOLE, union([kept, events]))
    ret = _RETURN[table]
    count, valued = workspace.row(f"select count(*), count({ret}) from ({events})")
    unvalued = f", {count - valued:,} with no return" if valued < count else ""
    journal.lines.append(f"Found {counted(count, 'delisting')}{unvalued}.")
    if count >= 3 and not valued:
        names = listed(batch.source.name for batch in batches)
        journal.warnings.append(
            f"NO DELISTING RETURNS: every {ret.upper()} of {names} is missing, which biases "
            "small stocks' returns upwards. Export that column again."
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
        select permno, coalesce(dlstdt, date) as dlstdt, dlstcd, dlret, dlretx from {batch.asides}
        where (dlstcd is not null or dlret is not null){in_no_table}
    )"""
