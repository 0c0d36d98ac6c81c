"""Whether a file's returns are daily or monthly, and so in every stretch.

A correction holds scattered dates, so a file is judged together with what is stored of its series.
"""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from capaxis._ingest.account import listed, quoted
from capaxis._ingest.checks.frequency import odd_stretches
from capaxis._ingest.layouts.periods import period_start
from capaxis._ingest.read.cells.dates import is_weekend
from capaxis._ingest.read.cells.reader import CellReader
from capaxis.errors import InputError

_MONTH_EDGE = (4, 25)  # a monthly return is dated up to the first of these, or from the second


@dataclass(frozen=True)
class Returns:
    """A file's returns and the stored ones of the same names.

    Both are relations of `series`, `date` and `ret`; ``stored`` also has `frequency`.
    """

    new: str
    stored: str

    @classmethod
    def of(cls, cells: CellReader, rows: str, series: str, table: str, where: str) -> "Returns":
        """``series`` is SQL for the name of a row's series, and ``where`` picks stored rows."""
        columns = f"{series} as series, date, ret"
        new = f"(select {columns} from {rows})"
        if (stored := cells.workspace.stored.get(table)) is None:
            return cls(new, f"(select *, '' as frequency from {new} where false)")
        named = f"(select {columns}, frequency from {stored} where {where})"
        return cls(
            new, cells.workspace.keep(f"from {named} where series in (select series from {new})")
        )


def frequency_of(cells: CellReader, returns: Returns) -> str:
    days = cells.workspace.values(f"select distinct date from {returns.new} order by all")
    if not days:
        raise InputError(
            f"{cells.header.file_name} has no dated rows of returns. {cells.header.describe()} "
            + ("Check --where." if cells.options.where else "Call the column of dates 'date'.")
        )
    if cells.has_month_dates:
        return "monthly"
    if not _could_be_months(days):
        return "daily"
    return _days_or_months(cells, returns, days)


def check_spacing(cells: CellReader, returns: Returns, frequency: str) -> tuple[str, ...]:
    """Refuse a stretch of another frequency, unless --allow-gaps is given. Give lesser doubts."""
    doubts = _doubt_weekends(cells, returns, frequency)
    for name, days, added in _calendars(cells, returns, frequency):
        for stretch in odd_stretches(days, frequency):
            if not any(stretch.first <= day <= stretch.last for day in added):
                continue
            problem = f"{quoted(name)} is not {frequency} throughout: {stretch}."
            if cells.options.allow_gaps:
                return (*doubts, f"{problem} A return over a longer period misleads a regression.")
            raise InputError(
                f"{cells.header.file_name}: {problem} Give daily returns and monthly ones in files "
                "of their own, and leave out any others with --where. If the returns are "
                f"{frequency} and the dates between them are just missing, give --allow-gaps."
            )
    return doubts


def _could_be_months(days: Sequence[date]) -> bool:
    """A month with two dates is let through here, and its rows are then compared as duplicates."""
    if max(Counter((day.year, day.month) for day in days).values()) > 2:
        return False
    is_at_edges = not any(_MONTH_EDGE[0] < day.day < _MONTH_EDGE[1] for day in days)
    if len(days) == 1:
        return is_at_edges
    gap = statistics.median((b - a).days for a, b in pairwise(days))
    return gap >= 25 and (is_at_edges or gap <= 35 or len({day.day for day in days}) == 1)


def _days_or_months(cells: CellReader, returns: Returns, days: Sequence[date]) -> str:
    """Dates such as 31 January and 31 March may be two months, or a correction of two days."""
    stored: list[str] = cells.workspace.values(f"select distinct frequency from {returns.stored}")
    distances = {frequency: _distance(cells, returns, frequency) for frequency in stored}
    fitting = {frequency: d for frequency, d in distances.items() if d is not None}
    closest = min(fitting, key=fitting.__getitem__, default=None)
    if closest and fitting[closest] < 0.5:
        return closest
    months = sorted({12 * day.year + day.month for day in days})
    if len(months) > 1 and all(b - a == 1 for a, b in pairwise(months)):
        return "monthly"
    if cells.options.frequency:
        return cells.options.frequency
    if len(days) == 1 and len(stored) == 1:
        return stored[0]
    if len(days) > 1 and "daily" not in fitting:
        return "monthly"
    raise InputError(
        f"{cells.header.file_name} is dated {listed(days, 3)}, which could be days or months. "
        "Give --frequency daily or --frequency monthly."
    )


def _distance(cells: CellReader, returns: Returns, frequency: str) -> float | None:
    """How far the returns are from the stored ones, for their size. None unless all are stored."""
    distance: float | None = cells.workspace.row(
        f"""select if(
            count(old.ret) = count(*),
            sum(abs(new.ret - old.ret)) / greatest(sum(abs(new.ret)), 1e-12),
            null
        )
        from ({_by_period(returns, frequency)}) as new
        left join (from {returns.stored} where frequency = '{frequency}') as old
            using (series, date)"""
    )[0]
    return distance


def _by_period(returns: Returns, frequency: str) -> str:
    return (
        f"select series, {period_start(frequency)} as date, ret from {returns.new} "
        "where ret is not null"
    )


def _calendars(
    cells: CellReader, returns: Returns, frequency: str
) -> list[tuple[str, list[date], list[date]]]:
    """Each series' dates as they will be stored, and the new ones among them.

    One series stands for all that have the same dates, or an unbroken part of the file's.
    """
    days = cells.workspace.keep(
        f"""select series, date, bool_and(is_new) as is_new from (
            select series, date, true as is_new from ({_by_period(returns, frequency)})
            union all
            select series, date, false from {returns.stored} where frequency = '{frequency}'
        ) group by all"""
    )
    return cells.workspace.rows(
        f"""with calendar as (
            select date, row_number() over (order by date) as number,
                min(series) as series, bool_or(is_new) as is_new
            from {days} group by date
        ),
        with_holes as (
            select min(series) as series from (
                select days.series, bit_xor(hash(date, days.is_new)) as pattern
                from {days} as days join calendar using (date)
                group by all having count(*) <= max(number) - min(number)
            ) group by pattern
        ),
        judged as (
            select series as name, date, is_new, series as calendar
            from {days} semi join with_holes using (series)
            union all select series, date, is_new, null from calendar
        )
        select mode(name order by name), list(date), list(date) filter (is_new) as added
        from judged group by calendar having added is not null order by calendar"""
    )


def _doubt_weekends(cells: CellReader, returns: Returns, frequency: str) -> tuple[str, ...]:
    """A series that is a day off still joins four days in five, each to the wrong market."""
    days = cells.workspace.values(
        f"select distinct date from {returns.new} where ret <> 0 order by all"
    )
    if frequency != "daily" or not (weekends := list(filter(is_weekend, days))):
        return ()
    return (
        f"returns are dated on a weekend: {listed(weekends, 3)}. Check that a time zone or "
        "--date-format has not moved all the dates.",
    )
