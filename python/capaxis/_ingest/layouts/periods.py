"""Which column dates a row of returns, for factors and portfolios alike."""

from collections.abc import Collection

from capaxis._ingest.read.cells.expressions import compile_expression
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.dialect import is_plainly_a_date
from capaxis._ingest.read.table import Header

DATE_NAMES = (
    *("date", "dates", "dateff", "caldt", "datetime", "timestamp", "yyyymmdd", "yyyymm"),
    *("yearmonth", "eom", "year", "month", "day", "period", "time"),
)
PERIODS_IN_A_YEAR = {"daily": 252, "monthly": 12}
INDEX_KEYS = ("", "index", "x", "v1", "column1", "unnamed0", "unnamed1", "indexlevel0")


def index_positions(header: Header) -> list[int]:
    """The columns that have no name, or the one that pandas, R or Excel gives such a column."""
    return [position for position, key in enumerate(header.keys) if key in INDEX_KEYS]


def date_position(header: Header, names: Collection[str] = DATE_NAMES) -> int:
    """The column with a date's name; else the first that holds dates; else an unnamed one."""
    position = header.find(*names)
    if position is not None:
        return position
    for position in range(len(header.names)):
        cells = [row[position].strip() for row in header.first_rows if position < len(row)]
        dates = [cell for cell in cells if is_plainly_a_date(cell)]
        # A code such as 200001 is the same in every row.
        if len(dates) > len(cells) / 2 and len(set(dates)) > 1:
            return position
    unnamed = index_positions(header)
    leading = [p for rank, p in enumerate(unnamed) if rank == p]
    return (leading[-1:] or unnamed or [0])[0]


def period_column(cells: CellReader) -> FileColumn:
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


def period_start(frequency: str) -> str:
    return "date" if frequency == "daily" else "date_trunc('month', date)::date"


def rate_per_period(cells: CellReader, factor: str, frequency: str) -> str:
    """SQL for a user's `ret`, in which a risk-free rate for a year has become one for a period."""
    periods = PERIODS_IN_A_YEAR[frequency] if cells.options.rf_per == "year" else 1
    return f"if({factor} = 'rf', ret / {periods}, ret)"
