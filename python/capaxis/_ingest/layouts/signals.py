"""A table with a stock, a date and any number of signals, each under its usual name."""

from capaxis._ingest.layouts import periods
from capaxis._ingest.layouts.factors import holds_numbers
from capaxis._ingest.layouts.layout import Extract, Layout
from capaxis._ingest.read.cells.fields import Date, Identifier, select
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.table import Header, NotDataError, name_key

# The first that a file has is the one.
_STOCK_NAMES = ("stock_id", "permno", "id", "ticker", "symbol", "stkcd", "code", "stock")
_DATE_NAMES = ("eom", "mthcaldt", "dlycaldt", *periods.DATE_NAMES, "time_avail_m", "datadate")
_OTHER_IDENTIFIERS = ("permco", "gvkey", "iid", "cusip", "ncusip", "sedol", "isin")
# Industries, exchanges and screens, in CRSP's and in Jensen, Kelly and Pedersen's files.
_CODES = (
    *("sic", "siccd", "naics", "gics", "ff49", "shrcd", "exchcd", "crsp_shrcd", "crsp_exchcd"),
    *("comp_exchg", "source_crsp", "primary_sec", "common", "obs_main", "exch_main"),
)
_NO_SIGNALS = {*map(name_key, (*_STOCK_NAMES, *_DATE_NAMES, *_OTHER_IDENTIFIERS))}


def recognise(header: Header) -> Layout:
    if _stock_position(header) is None:
        raise NotDataError(
            f"{header.file_name} has no column that names the stock. {header.describe()} "
            "Call it stock_id, permno, id, ticker or symbol."
        )
    if date_position(header) == _stock_position(header):
        raise NotDataError(
            f"{header.file_name} has no column of dates. {header.describe()} "
            "Call it date, yyyymm or eom."
        )
    return Layout("a table of signals", "characteristics", _DATE_NAMES, _keys)


def date_position(header: Header) -> int:
    return periods.date_position(header, _DATE_NAMES)


def signal_columns(cells: CellReader) -> tuple[dict[str, FileColumn], dict[str, str]]:
    """The signals by name; and the other columns, each with the reason why it is none."""
    header, signals, skipped = cells.header, {}, {}
    keys = (_stock_position(header), date_position(header))
    for position, (column, key) in enumerate(zip(cells.columns, header.keys, strict=True)):
        if position in keys or key == "synthetic":
            continue
        if key in _NO_SIGNALS:
            skipped[column.name] = "it names the stock or the date"
        elif key in map(name_key, _CODES):
            skipped[column.name] = "it is a code, and no quantity"
        elif key in periods.INDEX_KEYS and key not in ("x", "v1"):
            skipped[column.name] = "it numbers the rows"
        elif column.is_numeric or column.sql_type == "BOOLEAN":
            signals[column.name] = cells.find(column.name) or column  # which refuses a namesake
        elif column.is_temporal or not holds_numbers(cells, column):
            skipped[column.name] = f"it holds {'dates' if column.is_temporal else 'text'}"
        else:
            signals[column.name] = cells.find(column.name) or column
    return signals, skipped


def _stock_position(header: Header) -> int | None:
    # Jensen, Kelly and Pedersen's id is the PERMNO where there is one, and is never blank.
    return header.find(*(("stock_id", "id") if header.has("eom") else ()), *_STOCK_NAMES)


def _keys(cells: CellReader) -> Extract:
    header = cells.header
    day = cells.columns[date_position(header)]
    if name_key(day.name) == "year":  # with the month in a column of its own
        day = periods.period_column(cells)
    stock = cells.columns[_stock_position(header) or 0]
    return Extract(select(cells, {"stock_id": (Identifier(), stock), "date": (Date(), day)}), "")
