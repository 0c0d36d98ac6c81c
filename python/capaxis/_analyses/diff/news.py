"""What happened on the dates that only the later build has."""

import datetime

import pandas as pd

from capaxis._analyses.diff.data import share
from capaxis._store.database import Database

EVENT_FIELDS = ["date", "stock_id", "label", "event", "reason"]


def last_date(build: Database) -> datetime.date | None:
    """The last one with stock rows."""
    [(last,)] = build.rows("select max(month_end) from universe_coverage")
    return last if isinstance(last, datetime.date) else None


def events(after: Database, since: datetime.date) -> pd.DataFrame:
    """Stocks that ``ended``, and that ``entered`` or ``left`` the universe, the largest first."""
    return after.frame(
        f"""
        with
        ends as (
            select stock_id, max(date) as date, arg_max(is_delisting, date) as is_delisted
            from intermediate.int_stock_days where date >= $1 group by stock_id
        ),
        month_ends as (
            select month_end, lag(month_end) over (order by month_end) as month_end_before
            from universe_coverage qualify month_end > $1
        ),
        events as (
            select date, stock_id, 'ended' as event,
                if(is_delisted, 'delisted', 'no more rows') as reason
            from ends where if(is_delisted, date > $1, date < $2)
            union all
            select month_end, stock_id, 'entered', null
            from universe where month_end > $1 and reason = 'entered'
            union all
            select month_ends.month_end, was.stock_id, 'left',
                coalesce(replace(now.reason, '_', ' '), 'not listed or not eligible')
            from month_ends
            join universe as was on was.month_end = month_end_before and was.is_member
            left join universe as now
                on now.month_end = month_ends.month_end and now.stock_id = was.stock_id
            where now.is_member is not true
        ),
        caps as (select stock_id, arg_max(market_cap, month_end) as cap from universe group by all)
        select {", ".join(EVENT_FIELDS)}
        from events left join stocks using (stock_id) left join caps using (stock_id)
        order by event, cap desc, stock_id, date
        """,
        [since, last_date(after)],
    )


def listed_since(after: Database, since: datetime.date) -> pd.Index:
    """The stocks whose first month comes later."""
    return pd.Index(
        after.frame(
            "select stock_id from intermediate.int_stock_months group by all having min(month) > ?",
            [since],
        )["stock_id"]
    )


def new_findings(before: Database, after: Database, *, by_stock: bool) -> pd.DataFrame:
    """The rows of `audit.findings` that the earlier build lacks.

    A snapshot's name no stock, and it keeps only those that affect results.
    """
    share(before, after, "earlier", "select finding, date, stock_id from audit.findings")
    return after.frame(
        """
        select finding, date, stock_id, label, value, affects_results, description
        from audit.findings as later
        where ($1 or affects_results or date > $2::date or $2 is null) and not exists (
            from earlier where earlier.finding = later.finding
                and earlier.date is not distinct from later.date
                and (not $1 or earlier.stock_id is not distinct from later.stock_id)
        )
        order by affects_results desc, finding, date, stock_id
        """,
        [by_stock, last_date(before)],
    )
