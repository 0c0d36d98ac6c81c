"""Refuse a load that would leave a hole, or go on with part of the market."""

from collections.abc import Collection, Iterable
from datetime import date
from itertools import pairwise

from capaxis._ingest.base.account import quoted
from capaxis._ingest.base.cover import MAX_GAP_DAYS, Span
from capaxis._ingest.base.series_tables import SeriesTable
from capaxis._ingest.base.shapes import DELISTING_TABLES
from capaxis._ingest.base.workspace import Workspace, union
from capaxis._ingest.checks.overlap import same_series
from capaxis._ingest.checks.stored import StoredRows
from capaxis.errors import InputError

_MAX_LOSS = 0.1
_FEW_STOCKS = 4  # so many may end on one day by chance, even in a tiny market
_FIX = "Load all the files of an export in one call, or give --allow-gaps if this is meant."


def holes(days: Iterable[date], longest: int = MAX_GAP_DAYS) -> set[Span]:
    """The pairs of neighbouring dates that lie too far apart."""
    return {(a, b) for a, b in pairwise(sorted(days)) if (b - a).days > longest}


def require_no_hole(new_holes: Collection[Span], series: str) -> None:
    if new_holes:
        before, after = min(new_holes)
        raise InputError(
            f"This load would leave a hole in {series}: no date between {before} and {after}, "
            f"a gap of {(after - before).days:,} days. If one of the two is a stray date, fix its "
            "rows or leave them out with --where (and give --mode replace, if they are stored). "
            + _FIX
        )


def require_stocks_go_on(
    draft: StoredRows, seam: Span, *, is_new_first: bool, longest: int
) -> None:
    """The stocks of the stored date at a seam should have rows across it, or delist."""
    before, after = seam
    near = f"day between date '{before}' - {longest} and date '{after}' + {longest}"
    years = range(before.year - 1, after.year + 2)
    days = f"(from {draft.days(*years)} where {near})"
    # Going backwards, stored stocks that the new rows lack would seem to list all at once.
    day, across = (after, f"day <= '{before}'") if is_new_first else (before, f"day >= '{after}'")
    explained = union(
        [
            f"select stock from {days} where {across} or is_last",
            *(f"select permno from {draft.rows(table)}" for table in DELISTING_TABLES),
        ]
    )
    lost, stocks = draft.workspace.row(
        f"select count(*) filter (stock not in {explained}), count(*) from {days} "
        f"where day = '{day}' and cap is not null"
    )
    if lost > max(_FEW_STOCKS, _MAX_LOSS * stocks):
        raise InputError(
            f"This load lacks {lost:,} of the {stocks:,} stocks that trade on {day}, the stored "
            f"date next to it, so it would drop over a tenth of the market. {_FIX}"
        )


def require_series_joined(
    workspace: Workspace, table: SeriesTable, spans: str, stored: str, merged: str
) -> None:
    """A series may have gaps of its own, but its vintages and files must meet.

    ``spans`` has the first and last date of each new file's series.
    """
    series = table.series_key
    pieced = workspace.keep(
        f"""select {series} from {spans} group by all having count(*) > 1
        union select {series} from {spans} semi join {stored} using ({series})"""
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
            select {series}, earlier as first_date, date as last_date from {gaps(stored)}
            union all from {spans}
        ) as spans on {same_series(table)} and earlier >= first_date and date <= last_date
        order by all limit 1"""
    )
    for earlier, later, title in between_files:
        require_no_hole([(earlier, later)], f"the series {quoted(title)}")
