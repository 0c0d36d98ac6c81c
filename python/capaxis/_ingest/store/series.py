"""Merge factors, portfolios and characteristics.

A load adds and changes the values that it holds. Only a new vintage, which holds nearly all of its
span, also removes what it lacks; and with --allow-gaps any load does.
"""

from collections.abc import Collection, Mapping, Sequence

from capaxis._ingest.base.account import Changes, Journal, listed, quoted
from capaxis._ingest.base.cover import MAX_GAP_DAYS
from capaxis._ingest.base.relations import columns_of
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.checks.losses import require_no_hole
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._ingest.store.duplicates import collapse_batches
from capaxis._ingest.store.overlap import Overlap, find_overlap, same_series
from capaxis._ingest.store.portfolios import explain_portfolios
from capaxis._ingest.store.revisions import require_revisions
from capaxis._ingest.store.series_tables import SERIES_TABLES
from capaxis._store.engine import literal
from capaxis._text import counted
from capaxis.errors import InputError


def merge_series(
    draft: Draft, by_table: Mapping[str, Sequence[Batch]], journal: Journal, *, allow_gaps: bool
) -> set[str]:
    """Returns each `Source.series` of which nothing old remains on the new files' dates."""
    replaced: set[str] = set()
    for name in SERIES_TABLES:
        if batches := by_table.get(name):
            replaced |= _merge_table(draft, batches, journal, allow_gaps=allow_gaps)
    if by_table.get("portfolios"):
        explain_portfolios(draft, journal)
    return replaced


def _merge_table(
    draft: Draft, batches: Sequence[Batch], journal: Journal, *, allow_gaps: bool
) -> set[str]:
    name, workspace = batches[0].table, draft.workspace
    table, stored = SERIES_TABLES[name], draft.rows(name)
    for batch in batches:
        _count_missing(workspace, batch, table.value, journal)
    new = workspace.keep(
        f"from {collapse_batches(workspace, batches, journal)} where {table.value} is not null"
    )
    overlap = find_overlap(workspace, table, batches, stored, new)
    overwritten = require_revisions(workspace, overlap, batches, journal)

    news = workspace.keep(
        f"""select {table.family} as family, count(*) - count(old.content) as added,
            count(*) filter (old.content <> new.content) as changed
        from (select *, hash({columns_of(name)}) as content from {new}) as new
        left join (select {table.key}, hash({columns_of(name)}) as content from {stored}) as old
            using ({table.key})
        group by all"""
    )
    lacking = workspace.keep(_lacking(overlap, news, overwritten, allow_gaps=allow_gaps))
    _count_changes(workspace, overlap, news, lacking, journal, allow_gaps=allow_gaps)
    kept = f"""(
        from {stored}
        anti join {new} using ({table.key})
        anti join (from {lacking} where is_removed) using ({table.key})
    )"""
    merged = f"(from {kept} union all by name from {new})"
    if table.has_frequency and not allow_gaps:
        _require_joined(workspace, overlap, merged)
    if overwritten:
        _warn_of_splices(workspace, overlap, kept, overwritten, journal)
    draft.put(name, WHOLE, merged)
    return set(
        workspace.values(
            f"""select family from {news}
            except select family from {lacking} where not is_removed
            except select {table.family} from {stored} anti join {new} using ({table.series_key})"""
        )
    )


def _count_missing(workspace: Workspace, batch: Batch, value: str, journal: Journal) -> None:
    (present,) = workspace.row(f"select count({value}) from {batch.rows}")
    if not present:
        raise InputError(f"{batch.source.name}: every value is missing. Check the export.")
    if missing := batch.row_count - present:
        journal.lines.append(
            f"Left out {counted(missing, 'missing value')} of {batch.source.name}."
        )


def _lacking(overlap: Overlap, news: str, overwritten: Collection[str], *, allow_gaps: bool) -> str:
    """The stored rows in the load's span that it does not hold, and whether each `is_removed`.

    A load with nothing new in it may be an excerpt, so it drops no date but a stray weekend.
    """
    table = overlap.table
    return f"""
        select {table.key}, {table.family} as family, {table.title} as title,
            {allow_gaps}
            or (has_date and {_is_among(table.title, overwritten)})
            or is_vintage and (
                has_date
                or (is_weekend and has_stray_weekends)
                or {table.family} in (select family from {news} where added + changed > 0)
            ) as is_removed
        from {overlap.in_span} join {overlap.coverage} using ({table.series_key})
        where not is_held"""


def _count_changes(
    workspace: Workspace,
    overlap: Overlap,
    news: str,
    lacking: str,
    journal: Journal,
    *,
    allow_gaps: bool,
) -> None:
    table = overlap.table
    member = f"' for ' || {table.members[0]}" if table.members else "''"
    families = workspace.rows(
        f"""with spans as (
            select {table.family} as family, count(*) as stored from {overlap.in_span} group by all
        ),
        losses as (
            select family, count(*) filter (is_removed) as removed,
                count(*) filter (not is_removed) as kept,
                min(date || {member}) filter (is_removed) as example,
                min(date || {member}) filter (not is_removed) as kept_example
            from {lacking} group by all
        )
        select family, added, changed, coalesce(removed, 0), coalesce(stored, 0), kept, example,
            kept_example
        from {news} left join spans using (family) left join losses using (family) order by all"""
    )
    for family, *counts, kept, example, kept_example in families:
        journal.count(
            table.noun,
            Changes(*counts),
            allow_gaps=allow_gaps,
            of=quoted(family),
            example=quoted(example) if example else "",
        )
        if kept:
            journal.lines.append(
                f"Kept {counted(kept, 'stored value')} of {quoted(family)} that this load lacks "
                f"between its first and last date, such as {quoted(kept_example)}. To remove "
                "such values, load it again with --allow-gaps."
            )


def _require_joined(workspace: Workspace, overlap: Overlap, merged: str) -> None:
    """A series may have gaps of its own, but its vintages and files must meet."""
    table, series = overlap.table, overlap.table.series_key
    pieced = workspace.keep(
        f"""select {series} from {overlap.spans} group by all having count(*) > 1
        union select {series} from {overlap.spans} semi join {overlap.stored} using ({series})"""
    )

    def gaps(rows: str) -> str:
        return f"""(
            from (
                select *, lag(date) over (partition by {series} order by date) as earlier
                from (select distinct {series}, date from {rows})
                semi join {pieced} using ({series})
            ) where date - earlier > if(frequency = 'daily', {MAX_GAP_DAYS}, 31)
        )"""

    # A gap that lies within a stored one, or within one file, is no news.
    between_files = workspace.rows(
        f"""select old.earlier, old.date, {table.title} from {gaps(merged)} as old
        anti join (
            select {series}, earlier as first_date, date as last_date from {gaps(overlap.stored)}
            union all from {overlap.spans}
        ) as spans on {same_series(table)} and earlier >= first_date and date <= last_date
        order by all limit 1"""
    )
    for earlier, later, title in between_files:
        require_no_hole([(earlier, later)], f"the series {quoted(title)}")


def _warn_of_splices(
    workspace: Workspace, overlap: Overlap, kept: str, titles: Collection[str], journal: Journal
) -> None:
    title = overlap.table.title
    if spliced := workspace.values(
        f"select distinct {title} from {kept} where {_is_among(title, titles)} order by all"
    ):
        journal.warnings.append(
            f"{listed(map(quoted, spliced))}: the old series remains on the dates that the new one "
            "lacks, so a sample that spans both mixes the two. Keep to the new dates with --start "
            "and --end, or load the new series into another folder, with --warehouse."
        )


def _is_among(text: str, choices: Collection[str]) -> str:
    return f"({text}) in ({', '.join(map(literal, choices))})" if choices else "false"
