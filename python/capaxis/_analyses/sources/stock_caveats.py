"""Doubts about a bridge that was built from stocks."""

import pandas as pd

from capaxis._analyses.inputs.findings import finding_warnings
from capaxis._analyses.inputs.period import Period
from capaxis._store.database import Database
from capaxis._text import counted

_LOW_COVERAGE = 0.99
_MONTHS_TO_SETTLE = 12


def of_universe(database: Database, schedule: str, period: Period) -> list[str]:
    return [*finding_warnings(database, period, schedule), *_early_start(database, period)]


def low_coverage(axis: str, covered: pd.Series | None) -> list[str]:
    if covered is None or not covered.min() < _LOW_COVERAGE:
        return []
    return [
        f"Members with a value of {axis} hold {covered.mean():.1%} of the universe's cap on "
        f"average, and {covered.min():.1%} at the formation of {covered.idxmin():%Y-%m-%d}. The "
        "rest are left out of this axis's market."
    ]


def missing_days(database: Database, schedule: str, axis: str, period: Period) -> list[str]:
    """A daily sample just loses such a day, but a monthly factor still holds its return.

    The US providers' dates are the market's calendar only if nearly all of them are the bridge's:
    another country has other holidays.
    """
    ((count, first, n_foreign),) = database.rows(
        """
        with
        theirs as (
            select distinct date from factors
            where frequency = 'daily' and provider in ('ff3', 'ff5', 'q5') and date between ? and ?
        ),
        ours as (
            select date from rank_area_daily where schedule = ? and axis = ?
                and date between (select min(date) from theirs) and (select max(date) from theirs)
        )
        select count(*), min(date), (select count(*) from (from ours except from theirs))
        from (from theirs except from ours)
        """,
        [period.first, period.last, schedule, axis],
    )
    years = (period.last - period.first).days / 365
    if not count or n_foreign > 1 + years:
        return []
    return [
        f"The bridge lacks {counted(count, 'trading day')} that the daily factors have, the first "
        f"on {first}. Its monthly returns miss what the monthly factors include. Load the missing "
        "dates, or set --start or --end."
    ]


def _early_start(database: Database, period: Period) -> list[str]:
    ((first, last),) = database.rows("select min(month_end), max(month_end) from universe_coverage")
    settled = pd.Period(first, "M") + _MONTHS_TO_SETTLE
    if pd.Period(period.first, "M") >= settled:
        return []
    # A later start is advice only if it leaves a sample worth testing.
    months_left = (pd.Period(min(last, period.last), "M") - settled).n + 1
    later = f", or use --start {settled}" if months_left >= _MONTHS_TO_SETTLE else ""
    return [
        f"The sample starts within {_MONTHS_TO_SETTLE} months of the data. Membership depends on "
        "its own past, so the early universe differs from what a longer history gives. Load "
        f"earlier data{later}."
    ]
