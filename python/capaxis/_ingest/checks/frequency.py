"""Whether a file is daily or monthly, and so in every stretch. No other module judges that.

The frequency of stocks is stated, and checked here. That of factors and portfolios is told from
their dates. A correction holds scattered dates, so a file is judged together with what is stored.
"""

import statistics
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise

import numpy as np

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.checks.calendar import trading_dates
from capaxis._ingest.checks.census import Census
from capaxis._ingest.checks.continuity import Continuity
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.layouts.periods import period_start
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._store.raw import DAILY_TABLES
from capaxis._text import counted
from capaxis.errors import InputError

# A holiday or a closure makes one long gap, or two. It never makes this many in a row.
_GAPS_IN_A_ROW = 3
_DAYS_IN_A_LONG_GAP = 5
# Dates two or three times a week skip weekdays in most of their gaps. A four-day week, such as
# NYSE's in 1968, does so in a quarter of them.
_WINDOW, _MOST_OF_WINDOW = 15, 10
_PEAK, _FEWEST_PEAKS = 1.2, 6  # a date with that many times its neighbours' returns stands out
_MONTH_EDGE = (4, 25)  # a monthly return is dated up to the first of these, or from the second
_SPACINGS = {"daily": (1, 1), "weekly": (6, 8), "monthly": (27, 33), "quarterly": (88, 94)}


@dataclass(frozen=True)
class Stretch:
    first: date
    last: date
    typical_gap: float  # in days

    def __str__(self) -> str:
        return f"the dates from {self.first} to {self.last} are {self.spacing}"

    @property
    def spacing(self) -> str:
        for name, (least, most) in _SPACINGS.items():
            if least <= self.typical_gap <= most:
                return name
        return f"about {self.typical_gap:.0f} days apart"


@dataclass(frozen=True)
class Series:
    """A file's factors or portfolios, and the stored ones of the same names.

    Both are relations of `series`, `date` and `ret`; ``stored`` also has `frequency`.
    """

    new: str
    stored: str


def require_days(cells: CellReader, table: str) -> None:
    """Dates such as 1999-03 cannot be those of daily stock rows."""
    if table in DAILY_TABLES and cells.has_month_dates:
        raise InputError(
            f"{cells.header.file_name} is dated by months, so its rows are monthly, not daily. "
            "Give --frequency monthly."
        )


def require_rows_per_month(census: Census, batch: Batch, *, is_first: bool) -> None:
    """Stocks' own rows show a frequency that the calendar hides, when each has other dates."""
    shape, name = STOCK_SHAPES[batch.table], batch.source.name
    years = list(batch.by_year.values())
    middle = years[len(years) // 2]
    summary, days = census.summary(batch.table, middle), census.tallies(batch.table, middle)
    rows, stock_months = summary.rows, summary.stock_months
    dates, months = len({tally.day for tally in days}), len({tally.day.month for tally in days})
    if shape.frequency == "monthly" and rows >= 3 * stock_months:
        raise InputError(
            f"{name} has about {rows / stock_months:.0f} rows for each stock and month, so they "
            "are not monthly. If they are daily, load it without --frequency monthly."
        )
    is_sparse = dates > months >= 3 and rows <= 1.2 * stock_months
    if shape.frequency == "daily" and is_first and is_sparse and rows > 2 * dates:
        raise InputError(
            f"{name} has one row for each stock and month, so its rows are monthly, not daily. "
            "Give --frequency monthly."
        )


def check_stock_dates(load: Continuity, journal: Journal, *, allow_gaps: bool) -> None:
    """Judge each stretch that the load has a part in. A date with no return does not count."""
    days, frequency = trading_dates(load.after), load.shape.frequency
    with_returns = [day for day in days if load.after[day].with_return]
    for stretch in odd_stretches(days, frequency) + odd_stretches(with_returns, frequency):
        if not any(stretch.first <= day <= stretch.last for day in load.held):
            continue
        problem = (
            f"from {stretch.first} to {stretch.last} the returns are {stretch.spacing}, "
            f"not {frequency}."
        )
        if all(stretch.first <= day <= stretch.last for day in with_returns):
            is_monthly = stretch.spacing == "monthly"
            fix = "Give" if is_monthly else "Give daily rows, or monthly ones with"
            raise InputError(f"{listed(load.names)}: {problem} {fix} --frequency monthly.")
        if not allow_gaps:
            raise InputError(
                f"{listed(load.names)}: {problem} Load {frequency} rows for that stretch, or "
                "leave it out with --where. If the market was closed, give --allow-gaps."
            )
        journal.doubt(
            load.names[0],
            f"{problem} Results that include those dates count each as one "
            f"{load.shape.period}, and so are wrong unless the market was closed between them.",
        )
        break
    _doubt_sparse_stocks(load, days, journal)


def _doubt_sparse_stocks(load: Continuity, days: Sequence[date], journal: Journal) -> None:
    """Weekly stocks among daily ones leave the calendar whole, but crowd every fifth date."""
    counts = [load.after[day].with_return for day in days]
    peaks = {
        days[n]: counts[n] - usual
        for n in range(2, len(counts) - 2)
        if counts[n] > _PEAK * (usual := max(*counts[n - 2 : n], *counts[n + 1 : n + 3]))
        and days[n] in load.held
    }
    if len(peaks) >= _FEWEST_PEAKS and (spacing := even_spacing(peaks)):
        journal.doubt(
            load.names[0],
            f"from {min(peaks)} to {max(peaks)}, up to {counted(max(peaks.values()), 'stock')} "
            f"have returns only on dates that are {spacing}. Results count each such return "
            f"as one {load.shape.period}'s. Load {load.shape.frequency} rows for those stocks, "
            "or leave them out with --where and --mode replace.",
        )


def frequency_of(cells: CellReader, returns: Series) -> str:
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


def check_spacing(cells: CellReader, returns: Series, frequency: str) -> tuple[str, ...]:
    """Refuse a stretch of another frequency, unless --allow-gaps is given. Give lesser doubts."""
    for name, days, added in _calendars(cells, returns, frequency):
        for stretch in odd_stretches(days, frequency):
            if not any(stretch.first <= day <= stretch.last for day in added):
                continue
            problem = f"{quoted(name)} is not {frequency} throughout: {stretch}."
            if cells.options.allow_gaps:
                return (f"{problem} A return over a longer period misleads a regression.",)
            raise InputError(
                f"{cells.header.file_name}: {problem} Give daily returns and monthly ones in files "
                "of their own, and leave out any others with --where. If the returns are "
                f"{frequency} and the dates between them are just missing, give --allow-gaps."
            )
    return ()


def _could_be_months(days: Sequence[date]) -> bool:
    """A month with two dates is let through here, and its rows are then compared as duplicates."""
    if max(Counter((day.year, day.month) for day in days).values()) > 2:
        return False
    is_at_edges = not any(_MONTH_EDGE[0] < day.day < _MONTH_EDGE[1] for day in days)
    if len(days) == 1:
        return is_at_edges
    gap = statistics.median((b - a).days for a, b in pairwise(days))
    return gap >= 25 and (is_at_edges or gap <= 35 or len({day.day for day in days}) == 1)


def _days_or_months(cells: CellReader, returns: Series, days: Sequence[date]) -> str:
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


def _distance(cells: CellReader, returns: Series, frequency: str) -> float | None:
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


def _by_period(returns: Series, frequency: str) -> str:
    return (
        f"select series, {period_start(frequency)} as date, ret from {returns.new} "
        "where ret is not null"
    )


def _calendars(
    cells: CellReader, returns: Series, frequency: str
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


def odd_stretches(days: Collection[date], frequency: str) -> list[Stretch]:
    """The stretches, in order, that are not "daily" or not "monthly".

    Give the dates as they will be stored, old and new together: a correction's own are scattered.
    """
    ordered = sorted(set(days))
    marks = _not_daily(ordered) if frequency == "daily" else _not_monthly(ordered)
    stretches = []
    for start, end in _runs(marks):
        inside = ordered[start : end + 1]
        gap = statistics.median((b - a).days for a, b in pairwise(inside))
        stretches.append(Stretch(inside[0], inside[-1], gap))
    return stretches


def even_spacing(dates: Collection[date]) -> str | None:
    """Such as "monthly", for dates that are sparse throughout and not merely scattered."""
    gaps = [(b - a).days for a, b in pairwise(sorted(dates))]
    for stretch in odd_stretches(dates, "daily"):
        if 10 * sum(0.5 < gap / stretch.typical_gap < 1.5 for gap in gaps) >= 9 * len(gaps):
            return stretch.spacing
    return None


def _not_daily(days: Sequence[date]) -> list[bool]:
    """For each gap between two dates, whether it belongs to a stretch that is too sparse."""
    marks = _in_a_row([(b - a).days >= _DAYS_IN_A_LONG_GAP for a, b in pairwise(days)])
    dates = np.array(days, dtype="datetime64[D]")
    skips = np.busday_count(dates[:-1] + np.timedelta64(1, "D"), dates[1:]) > 0
    for start in range(len(skips) - _WINDOW + 1):
        (found,) = skips[start : start + _WINDOW].nonzero()
        if len(found) >= _MOST_OF_WINDOW:
            for position in range(start + found[0], start + found[-1] + 1):
                marks[position] = True
    return marks


def _not_monthly(days: Sequence[date]) -> list[bool]:
    months = [12 * day.year + day.month for day in days]
    sparse = _in_a_row([b - a > 1 for a, b in pairwise(months)])
    dense = _in_a_row([(b - a).days < 20 for a, b in pairwise(days)])
    return [a or b for a, b in zip(sparse, dense, strict=True)]


def _in_a_row(marks: Sequence[bool]) -> list[bool]:
    kept = [False] * len(marks)
    for start, end in _runs(marks):
        if end - start >= _GAPS_IN_A_ROW:
            kept[start:end] = marks[start:end]
    return kept


def _runs(marks: Sequence[bool]) -> Iterator[tuple[int, int]]:
    """Where each run of true marks starts, and where it has ended."""
    start = 0
    for mark, run in groupby(marks):
        end = start + len(list(run))
        if mark:
            yield start, end
        start = end
