"""Compare what a load holds of each series with what is stored in its span."""

from collections.abc import Sequence
from dataclasses import dataclass

from capaxis._ingest.base.workspace import Workspace, union
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.removal import MOST_STRAY_STOCKS
from capaxis._ingest.store.series_tables import SeriesTable

ENOUGH_TO_JUDGE = 12  # dates, or values
_MOST_DATES = 0.9
_MOST_VALUES = 0.8


@dataclass(frozen=True)
class Overlap:
    """Relations that describe one table's part of a load.

    ``spans`` has each file's `first_date` and `last_date` for each series. ``in_span`` has the
    stored rows within them, and says whether the load holds the row (`is_held`) or its date
    (`has_date`). ``coverage`` has a row for each series among those:

    - `is_vintage`: the load holds nearly all of the span, so what it lacks was left out on purpose.
    - `is_whole`: it holds enough to be judged as a series, and not as a few corrected values.
    - `is_unbroken`: it holds most of the span's dates, however few they are.
    - `has_stray_weekends`: a few stored dates fall on weekends, and none of the load's do.
    """

    table: SeriesTable
    stored: str
    new: str
    spans: str
    in_span: str
    coverage: str


def find_overlap(
    workspace: Workspace, table: SeriesTable, batches: Sequence[Batch], stored: str, new: str
) -> Overlap:
    series = table.series_key
    spans = workspace.keep(
        "from "
        + union(
            f"select {series}, min(date) as first_date, max(date) as last_date from {batch.rows} "
            f"group by all having count({table.value}) > 0"
            for batch in batches
        )
    )
    member = ", ".join((*table.series, *table.members))
    in_span = workspace.keep(
        f"""with old as (
            select old.* from {stored} as old
            semi join {spans} as spans
                on {same_series(table)} and old.date between first_date and last_date
        )
        select old.*, held.found is not null as is_held, dates.found is not null as has_date,
            members.found is not null as has_member,
            {"frequency = 'daily' and isodow(date) > 5" if table.has_frequency else "false"}
                as is_weekend
        from old
        left join (select {table.key}, true as found from {new}) as held using ({table.key})
        left join (select distinct {series}, date, true as found from {new}) as dates
            using ({series}, date)
        left join (select distinct {member}, true as found from {new}) as members
            using ({member})"""
    )
    coverage = workspace.keep(_coverage(table, stored, new, in_span))
    return Overlap(table, stored, new, spans, in_span, coverage)


def same_series(table: SeriesTable) -> str:
    return " and ".join(f"old.{name} = spans.{name}" for name in table.series)


def _coverage(table: SeriesTable, stored: str, new: str, in_span: str) -> str:
    series = table.series_key
    member = f"hash({', '.join(table.members) or 0})"
    may_lack = f"greatest({MOST_STRAY_STOCKS} * n_members, least(1, n_members / 5))"
    return f"""
        with counts as (
            select {series},
                count(distinct date) as n_dates,
                count(distinct date) filter (has_date or not is_weekend) as n_trading_dates,
                count(distinct date) filter (has_date) as n_held_dates,
                bool_or(has_date and is_weekend) as holds_weekends,
                count(distinct {member}) as n_members,
                count(distinct {member}) filter (has_member) as n_held_members,
                count(*) filter (is_held) as n_held,
                avg(is_held::int) filter (has_date) as value_share,
                sum({table.weight}) filter (has_date) as stored_weight
            from {in_span} group by all
        ),
        lengths as (select {series}, count(distinct date) as length from {stored} group by all),
        weights as (
            select {series}, sum({table.weight}) as new_weight
            from {new} semi join {in_span} using ({series}, date) group by all
        )
        select {series},
            n_held_dates >= least({ENOUGH_TO_JUDGE}, length / 2) as is_long,
            n_held_dates >= n_dates / 2 as is_unbroken,
            is_long and is_unbroken and n_held >= {ENOUGH_TO_JUDGE}
                and greatest(value_share, new_weight / stored_weight) > 0.5 as is_whole,
            is_long and n_held_dates >= {_MOST_DATES} * n_trading_dates
                and value_share >= {_MOST_VALUES}
                and n_members - n_held_members <= {may_lack if table.has_stocks else 0}
                as is_vintage,
            not holds_weekends and n_held_dates >= {_MOST_DATES} * n_dates as has_stray_weekends
        from counts join lengths using ({series}) left join weights using ({series})"""
