"""Refuse a load that would lose stocks or leave a hole: most often, part of a split export."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

from capaxis._ingest.shapes import DailyShape
from capaxis._ingest.vintages.cover import MAX_GAP_DAYS, Cover, Span
from capaxis._ingest.vintages.draft import Draft
from capaxis._ingest.workspace import parquet
from capaxis.errors import InputError

_MAX_LOSS = 0.1
_FEW_STOCKS = 4  # so many may end on one day by chance, even in a tiny market
_MEND = "Load all the files of an export in one call, or give --allow-gaps if this is meant."


def holes(days: Iterable[date], longest: int = MAX_GAP_DAYS) -> set[Span]:
    """The pairs of neighbouring dates that lie too far apart."""
    return {(a, b) for a, b in pairwise(sorted(days)) if (b - a).days > longest}


def require_no_hole(new_holes: Collection[Span], series: str) -> None:
    if new_holes:
        before, after = min(new_holes)
        raise InputError(
            f"This load would leave a hole in {series}: no date between {before} and {after}, "
            f"a gap of {(after - before).days:,} days. If one of the two is a stray date, mend its "
            f"rows or leave them out with --where. {_MEND}"
        )


def require_stocks_kept(
    draft: Draft, shape: DailyShape, new_files: Mapping[int, Path], cover: Cover
) -> None:
    """Compare the new rows with the stored ones that they replace, and with those they adjoin."""
    stored_years = {int(file.part) for file in draft.files if file.table.endswith("_daily")}
    if not stored_years:
        return
    for year in sorted(stored_years & new_files.keys()):
        _compare_months(draft, year, f"({shape.days(parquet(new_files[year]))})", cover)
    new_days = f"({shape.days(parquet(*new_files.values()))})"
    for first, last in cover.spans:
        _compare_at_seam(draft, draft.days(), new_days, first)
        _compare_at_seam(draft, new_days, draft.days(), last + timedelta(1), is_new_first=True)


def _compare_months(draft: Draft, year: int, new_days: str, cover: Cover) -> None:
    worst = draft.workspace.rows(
        f"""
        with old as (
            select distinct stock, month(day) as month from {draft.days(year)}
            where {cover.holds("day")} and not is_delisting and cap is not null
        ),
        new as (select distinct stock, month(day) as month, true as is_kept from {new_days})
        select month, count(*) - count(is_kept) as lost, count(*) as stocks
        from old left join new using (stock, month)
        group by month having lost > {_MAX_LOSS} * stocks
        order by lost / stocks desc, month limit 1
        """
    )
    for month, lost, stocks in worst:
        raise InputError(
            f"This load would drop {lost:,} of the {stocks:,} stocks of {year}-{month:02}, over a "
            f"tenth: a load replaces all the stocks of the dates that it covers. {_MEND}"
        )


def _compare_at_seam(
    draft: Draft, earlier: str, later: str, seam: date, *, is_new_first: bool = False
) -> None:
    """Stocks that trade on the last day before the seam should go on, or delist."""
    near = f"day between date '{seam}' - {MAX_GAP_DAYS} and date '{seam}' + {MAX_GAP_DAYS}"
    before = f"(from {earlier} where {near} and day < '{seam}' and not is_delisting)"
    after = f"(from {later} where {near} and day >= '{seam}' and not is_delisting)"
    # Going backwards, stored stocks that the new rows lack would seem to list all at once.
    stored, new, edge = (after, before, "min") if is_new_first else (before, after, "max")
    day, lost, stocks, has_neighbour = draft.workspace.row(
        f"""
        with explained as (
            select stock from {new}
            union all select stock from {earlier} where {near} and is_delisting
            union all select stock from {later} where {near} and is_delisting
            union all select permno from {draft.rows("crsp_legacy_delistings")}
            union all select permno from {draft.rows("crsp_ciz_delistings")}
        )
        select any_value(day), count(*) filter (stock not in (from explained)), count(*),
            exists (from {new})
        from {stored} where day = (select {edge}(day) from {stored}) and cap is not null
        """
    )
    if has_neighbour and lost > max(_FEW_STOCKS, _MAX_LOSS * stocks):
        raise InputError(
            f"This load lacks {lost:,} of the {stocks:,} stocks that trade on {day}, the stored "
            f"date next to it, so it would drop over a tenth of the market. {_MEND}"
        )
