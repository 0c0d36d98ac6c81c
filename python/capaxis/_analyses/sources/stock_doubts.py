"""Doubts about a bridge that was built from stocks, beside the build's findings."""

from collections.abc import Iterator

import pandas as pd

from capaxis._analyses.sources.findings import Bearing
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.source import LOW_COVERAGE
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import Database
from capaxis._text import counted
from capaxis.errors import InputError

_FULL_COVERAGE = 0.99
_REAL_CORRELATION = 0.15  # well above any published signal's mean
_MANY_TIES = 0.5
_MONTHS_TO_SETTLE = 12


def require_an_order(axis: str, coverage: pd.DataFrame | None) -> None:
    if coverage is None:
        return
    if coverage["tied_share"].isna().any():
        raise InputError(
            f"An earlier release built {axis}, and put any stocks with tied values in order of "
            "size, which made it partly the size axis. Run `capaxis build` (for a snapshot, in the "
            "original warehouse)."
        )
    if coverage["n_values"].max() == 1:
        raise InputError(
            f"At each formation every stock has the same value of {axis}, so it puts them in no "
            "order and its bridge is zero. Give a characteristic that differs between stocks."
        )


def look_ahead(axis: str, correlations: pd.Series) -> Iterator[Doubt]:
    """``correlations`` are the signal's with the returns that it forms, at each formation."""
    mean = correlations.mean()
    if abs(mean) > _REAL_CORRELATION and not abs(mean) < 5 * correlations.sem():
        yield Doubt(
            "look_ahead",
            Severity.ALARM,
            f"The signal {axis} seems to look ahead: its rank correlation with the returns of the "
            f"period that it forms is {mean:+.2f}, and a real one's is under 0.1.",
            "A row must hold only what was known on its date. If it is dated by a fiscal period, "
            "delay it with --signal-lag.",
        )


def of_coverage(axis: str, coverage: pd.DataFrame | None) -> Iterator[Doubt]:
    if coverage is None or coverage.empty:
        return
    covered, tied = coverage["cap_covered"], coverage["tied_share"].mean()
    if covered.min() < _FULL_COVERAGE:
        is_usual = bool(covered.mean() < _FULL_COVERAGE)
        worst = f"{covered.min():.1%} of the universe's cap on {covered.idxmin():%Y-%m-%d}"
        yield Doubt(
            "coverage",
            Severity.WARNING if covered.mean() < LOW_COVERAGE else Severity.NOTE,
            f"Stocks with a value of {axis} hold {covered.mean():.1%} of the universe's cap, on "
            "average."
            if is_usual
            else f"Stocks with a value of {axis} hold only {worst}.",
            f"At the lowest it is {worst}. " * is_usual
            + "The others are not in this axis's market.",
        )
    if tied > _MANY_TIES:
        yield Doubt(
            "ties",
            Severity.NOTE,
            f"Stocks with tied values of {axis} hold {tied:.1%} of its cap, on average.",
            "They are held together, so the curve is straight across each tied group.",
        )


def missing_days(database: Database, bearing: Bearing, period: Period) -> Iterator[Doubt]:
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
        [period.first, period.last, bearing.schedule, bearing.axis],
    )
    if count and n_foreign <= 1 + (period.last - period.first).days / 365:
        yield Doubt(
            "missing_days",
            Severity.WARNING,
            f"The bridge lacks {counted(count, 'trading day')} that the daily factors have, the "
            f"first on {first}.",
            "Its monthly returns miss what the monthly factors include. Load the missing dates, or "
            "set --start or --end.",
        )


def early_start(database: Database, period: Period) -> Iterator[Doubt]:
    ((first, last),) = database.rows("select min(month_end), max(month_end) from universe_coverage")
    settled = pd.Period(first, "M") + _MONTHS_TO_SETTLE
    if pd.Period(period.first, "M") >= settled:
        return
    # A later start is advice only if it leaves a sample worth testing.
    months_left = (pd.Period(min(last, period.last), "M") - settled).n + 1
    later = f", or use --start {settled}" if months_left >= _MONTHS_TO_SETTLE else ""
    yield Doubt(
        "early_start",
        Severity.NOTE,
        f"The sample starts within {_MONTHS_TO_SETTLE} months of the data.",
        "Membership depends on its own past, so the early universe differs a little from what a "
        f"longer history gives. Load earlier data{later}.",
    )
