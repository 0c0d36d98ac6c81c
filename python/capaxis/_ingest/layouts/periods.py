"""The dates and the scale of return series, for factors and portfolios alike."""

import statistics
from collections.abc import Collection
from datetime import date
from itertools import pairwise

from capaxis._ingest.account import counted, listed, quoted
from capaxis._ingest.cells.dates import is_weekend
from capaxis._ingest.cells.expressions import compile_expression
from capaxis._ingest.cells.fields import Number
from capaxis._ingest.cells.reader import CellReader, Column
from capaxis._ingest.files.table import Header
from capaxis.errors import InputError

DATE_NAMES = (
    *("date", "dates", "dateff", "caldt", "datetime", "timestamp", "yyyymmdd", "yyyymm"),
    *("yearmonth", "eom", "year", "month", "day", "period", "time"),
)
INDEX_KEYS = ("", "index", "x", "v1", "column1", "unnamed0", "unnamed1", "indexlevel0")

# Mean absolute returns. Those of real factors lie well inside, and 100 times off well outside.
_USUAL_SIZE = {"daily": (0.0002, 0.06), "monthly": (0.0007, 0.2)}
_USUAL_RISK_FREE = {"daily": 0.002, "monthly": 0.04}
_ENOUGH_TO_JUDGE = 12


def index_positions(header: Header) -> list[int]:
    """The columns that have no name, or the one that pandas, R or Excel gives such a column."""
    return [position for position, key in enumerate(header.keys) if key in INDEX_KEYS]


def date_position(header: Header, names: Collection[str] = DATE_NAMES) -> int:
    """The column with a date's name; else an unnamed one, after row numbers; else the first."""
    position = header.find(*names)
    if position is not None:
        return position
    unnamed = index_positions(header)
    leading = [p for rank, p in enumerate(unnamed) if rank == p]
    return (leading[-1:] or unnamed or [0])[0]


def period_column(cells: CellReader) -> Column:
    """The column that dates a return. French's annual rows are left out on the way."""
    if "date" in cells.options.map:
        return compile_expression(cells, cells.options.map["date"], "--map date", "date")
    column = cells.columns[date_position(cells.header)]
    parts = [part for name in ("year", "month", "day") if (part := cells.find(name))]
    if len(parts) > 1 and column == parts[0]:
        # Digits alone, as a spreadsheet may write the year as 1,967 or 1967.0.
        digits = [
            rf"regexp_replace({p.as_text}, '[.,]0{{1,2}}\s*$|[^\w-]', '', 'g')" for p in parts
        ]
        return cells.derive("-".join(part.name for part in parts), " || '-' || ".join(digits))
    is_year = rf"regexp_full_match(trim({column.as_text}), '(19|20)\d\d([.,]0+)?')"
    is_annual = "section ilike '%annual%' and section not ilike '%month%'"
    if any(len(text.strip()) >= 6 for text in cells.sample(column)):
        cells.keep_rows(f"not coalesce({is_year} or ({is_annual}), false)")
    return column


def series_return(cells: CellReader, units: str | None) -> Number:
    """A factor's or portfolio's return. The user's --units overrule the provider's ``units``."""
    units = cells.options.units or units
    if units is None:
        raise InputError(
            f"{cells.header.file_name} does not say whether 1.5 is 1.5% or 150%. "
            "Give --units percent or --units fraction."
        )
    return Number(codes=(-99.99, -999), per_unit=100 if units == "percent" else 1)


def typical_gap(days: Collection[date]) -> float:
    """The median number of days from one date to the next."""
    return statistics.median((b - a).days for a, b in pairwise(sorted(days)))


def frequency_of(cells: CellReader, rows: str) -> str:
    """Daily or monthly, by the spacing of the dates in ``rows``."""
    name = cells.header.file_name
    days = cells.workspace.values(f"select distinct date from {rows}")
    if not days:
        raise InputError(f"{name} has no rows of returns. Check the export, and any --where.")
    if cells.has_month_dates:
        frequency, gap = "monthly", typical_gap(days) if len(days) > 3 else 30
        if gap <= 35:
            return frequency
    elif len(days) == 1:
        if 4 < days[0].day < 25:
            return "daily"
        raise InputError(f"{name} has one date, which could be a day or a month. Give two or more.")
    elif (gap := typical_gap(days)) <= 4:
        return "daily"
    elif 25 <= gap <= 35:
        return "monthly"
    raise InputError(
        f"{name} has dates about {gap:.0f} days apart, from {min(days)}. "
        "Give the daily or the monthly file."
    )


def period_start(frequency: str) -> str:
    return "date" if frequency == "daily" else "date_trunc('month', date)::date"


def check_scale(cells: CellReader, rows: str, series: str, frequency: str) -> tuple[str, ...]:
    """Refuse returns that are in other units than stated, or are no returns. Give lesser doubts.

    ``series`` is SQL for the name of a row's series.
    """
    file_name, (smallest, largest) = cells.header.file_name, _USUAL_SIZE[frequency]
    sizes = cells.workspace.rows(
        f"select {series}, avg(abs(ret)), count(ret) >= {_ENOUGH_TO_JUDGE} from {rows} "
        "where ret <> 0 group by all order by all"
    )
    for name, size, is_long in sizes:
        limit = _USUAL_RISK_FREE[frequency] if name == "rf" else largest
        if size > (limit if is_long else 3 * limit):
            raise InputError(
                f"{file_name}: {quoted(name)} would move by {size:,.1%} in an average {frequency} "
                "period. If the file is in percent, give --units percent. If it holds prices, "
                "index levels or counts, give returns in their place."
            )
    risky = {name: size for name, size, _ in sizes if name != "rf"}
    tiny = [name for name, size in risky.items() if size < smallest]
    judged = {name for name, _, is_long in sizes if is_long} & risky.keys()
    if judged and judged <= set(tiny):
        raise InputError(
            f"{file_name}: {quoted(tiny[0])} would move by only {risky[tiny[0]]:.4%} in an average "
            f"{frequency} period. If the file is in fractions, give --units fraction."
        )
    doubts = _extremes(cells, rows, series, 10 * largest)
    # One short series may be quiet by chance.
    if quiet := tiny if len(tiny) == len(risky) else sorted(judged.intersection(tiny)):
        doubts.append(
            f"{listed(map(quoted, quiet))} would barely move. Check the units: a file in fractions "
            "needs --units fraction."
        )
    return tuple(doubts)


def doubt_weekends(cells: CellReader, rows: str, frequency: str) -> tuple[str, ...]:
    """A series that is a day off still joins four days in five, each to the wrong market."""
    days = cells.workspace.values(f"select distinct date from {rows} where ret <> 0 order by all")
    if frequency != "daily" or not (weekends := list(filter(is_weekend, days))):
        return ()
    return (
        f"returns are dated on a weekend: {listed(weekends, 3)}. Check that a time zone or "
        "--date-format has not moved all the dates.",
    )


def _extremes(cells: CellReader, rows: str, series: str, limit: float) -> list[str]:
    count, example = cells.workspace.row(
        f"select count(*), min(({series}, date)) from {rows} where abs(ret) > {limit}"
    )
    if not count:
        return []
    return [
        f"{counted(count, 'return')} beyond {limit:.0%}, such as {quoted(example[0])} on "
        f"{example[1]}. If that is a code for a missing value, empty the cell."
    ]
