"""Compare what a load holds of each series with what is stored in its span."""

from collections.abc import Sequence
from dataclasses import dataclass

from capaxis._ingest.base.series_tables import SeriesTable
from capaxis._ingest.base.workspace import Workspace, union
from capaxis._ingest.layouts.batch import Batch

ENOUGH_TO_JUDGE = 12  # dates, or values


@dataclass(frozen=True)
class Overlap:
    """Relations that describe one table's part of a load.

    ``spans`` has each file's `first_date` and `last_date` for each series. ``in_span`` has the
    stored rows within them, and says whether the load holds the row (`is_held`) or its date
    (`has_date`). ``coverage`` has a row for each series among those:

    - `is_whole`: it holds enough to be judged as a series, and not as a few corrected values.
    - `is_unbroken`: it holds most of the span's dates, however few they are.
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
    in_span = workspace.keep(
        f"""with old as (
            select old.* from {stored} as old
            semi join {spans} as spans
                on {same_series(table)} and old.date between first_date and last_date
        )
        select old.*, held.found is not null as is_held, dates.found is not null as has_date
        from old
        left join (select {table.key}, true as found from {new}) as held using ({table.key})
        left join (select distinct {series}, date, true as found from {new}) as dates
            using ({series}, date)"""
    )
    coverage = workspace.keep(_coverage(table, stored, new, in_span))
    return Overlap(table, stored, new, spans, in_span, coverage)


def same_series(table: SeriesTable) -> str:
    return " and ".join(f"old.{name} = spans.{name}" for name in table.series)


def _coverage(table: SeriesTable, stored: str, new: str, in_span: str) -> str:
    series = table.series_key
    return f"""
        with counts as (
            select {series},
                count(distinct date) as n_dates,
                count(distinct date) filter (has_date) as n_held_dates,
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
                and greatest(value_share, new_weight / stored_weight) > 0.5 as is_whole
        from counts join lengths using ({series}) left join weights using ({series})"""
