"""`--wide`: sheets with a row for each date and a column for each stock become one long table."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.base.limits import MAX_WIDE_COLUMNS
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.workspace import Workspace, parquet, union
from capaxis._ingest.read.cells.attempts import read_sheet
from capaxis._ingest.read.cells.fields import Date, Field, select_stacked
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.dialect import is_long_enough_for_a_date
from capaxis._ingest.read.table import Header, Sheet, name_key
from capaxis._ingest.read.typed import ParquetSheet
from capaxis._store.engine import literal
from capaxis._text import counted
from capaxis.errors import InputError

SHAPE = (
    "--wide needs a row for each date, with the date first, and a column for each stock. "
    "If the dates run across the top, transpose the sheet."
)
_DATA_TYPE = re.compile(r"(\s*\([^()]*\)(~\S+)?| - [^-]*)$")  # as in 992816(P), or APPLE - PRICE


@dataclass(frozen=True)
class Joined:
    """The long table, and what the account says of its making."""

    sheet: Sheet
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Long:
    """One wide sheet as a relation of date, name and value."""

    file_name: str
    rows: str
    stocks: frozenset[str]
    cells: CellReader


class _Figure(Field):
    """A number in the sheet's own units. The layout that reads the long table checks it."""

    sql_type = "double"

    def read(self, cells: CellReader, column: FileColumn) -> str:
        return cells.number(column, percent=1 if cells.options.units == "percent" else 0.01)


def join(sheets: Mapping[str, Sheet], workspace: Workspace, options: LoadOptions) -> Joined:
    """A table of stock_id, date and a column for each sheet, with the rows that have a value."""
    plain = replace(options, map={}, where=None)
    longs = {
        column: read_sheet(sheet, _date_position(sheet.header), workspace, plain, _stack)
        for column, sheet in sheets.items()
    }
    warnings = [notice for long in longs.values() for notice in long.cells.notices]
    warnings += _compare_stocks(list(longs.values()))
    is_monthly = options.frequency == "monthly" or any(
        long.cells.has_month_dates for long in longs.values()
    )
    # Two sheets may date one month by different days.
    day = "strftime(date, '%Y-%m')" if is_monthly else "date"
    values = union(
        f"select name, {day} as date, {number} as sheet, value from {long.rows}"
        for number, long in enumerate(longs.values())
    )
    columns = ", ".join(f"min(value) filter (sheet = {n}) as c{n}" for n in range(len(longs)))
    path = workspace.new_path("long")
    workspace.run(
        f"copy (select name, date, {columns} from {values} group by name, date) "
        f"to {literal(path)} (format parquet)"
    )
    for long in longs.values():
        _require_one_row_a_date(long, day)
    name = " and ".join(dict.fromkeys(long.file_name for long in longs.values()))
    names = ("stock_id", "date", *longs)
    sheet = ParquetSheet([path], name, name, workspace, names=names, place="c0 || ' on ' || c1")
    _require_shared_dates(list(longs.values()), day)
    notes = [
        f"{column}: {counted(len(long.stocks), 'stock')} in {long.file_name}"
        for column, long in longs.items()
    ]
    notes += [note for long in longs.values() for note in long.cells.notes]
    return Joined(sheet, tuple(dict.fromkeys(notes)), tuple(warnings))


def _date_position(header: Header) -> int:
    """The column called date; else the first, or the second if the first numbers the rows."""
    for position, name in enumerate(header.names):
        if name in ("date", "Date"):  # DATE may be a ticker
            return position
    for position in range(min(2, len(header.names))):
        if any(is_long_enough_for_a_date(row[position]) for row in header.first_rows):
            return position
    raise InputError(f"{header.file_name} has no dates in its first column. {SHAPE}")


def _stack(cells: CellReader) -> _Long:
    header, workspace = cells.header, cells.workspace
    position = _date_position(header)
    stocks = _stock_columns(cells, position)
    rows = select_stacked(cells, {"date": (Date(), cells.columns[position])}, stocks, _Figure())
    path = workspace.new_path("stacked")
    workspace.run(
        f"copy (select date, name, value from ({rows}) where isfinite(value)) "
        f"to {literal(path)} (format parquet)"
    )
    if not workspace.rows(f"from {parquet(path)} limit 1"):
        raise InputError(f"{header.file_name} has no values. Export it again.")
    return _Long(header.file_name, parquet(path), frozenset(stocks), cells)


def _stock_columns(cells: CellReader, date_position: int) -> dict[str, FileColumn]:
    """Each stock's column, by its name less an ending that says what the whole sheet holds."""
    header = cells.header
    if len(header.names) > MAX_WIDE_COLUMNS:
        raise InputError(
            f"{header.file_name} has over {MAX_WIDE_COLUMNS:,} columns, which is the limit for "
            "--wide. Save it in long form, with a row for each stock and date."
        )
    named = [
        (name, column)
        for position, (name, column) in enumerate(zip(header.names, cells.columns, strict=True))
        if position != date_position
        and name_key(name) not in ("", "unnamed0", "indexlevel0")
        and name != "#ERROR"  # Datastream's name for a stock that it has no data for
    ]
    ending = _DATA_TYPE.search(named[0][0]) if len(named) > 1 else None
    if ending and all(name.endswith(ending[0]) for name, _ in named):
        named = [(name.removesuffix(ending[0]), column) for name, column in named]
    if repeated := [
        name for name, count in Counter(name for name, _ in named).items() if count > 1
    ]:
        raise InputError(
            f"{header.file_name} has several columns named {quoted(repeated[0])}. --wide needs one "
            "column for each stock, so remove or rename the others."
        )
    if not named:
        raise InputError(f"{header.file_name} names no stock. Put their names above the columns.")
    return dict(named)


def _require_one_row_a_date(long: _Long, day: str) -> None:
    for stock, period in long.cells.workspace.rows(
        f"select name, {day} from {long.rows} group by all having min(value) < max(value) "
        "order by all limit 1"
    ):
        raise InputError(
            f"{long.file_name} has several rows for {period}, which disagree on {quoted(stock)}. "
            + ("Keep one of them." if day == "date" else "A monthly sheet has one row a month.")
        )


def _require_shared_dates(longs: list[_Long], day: str) -> None:
    """Caps once a month beside daily prices will do, but they must fall on the prices' dates."""
    first, *others = longs
    for other in others:
        if not first.cells.workspace.rows(
            f"select {day} from {first.rows} intersect select {day} from {other.rows} limit 1"
        ):
            raise InputError(
                f"{first.file_name} and {other.file_name} have no date in common. "
                "Export both for the same dates."
            )


def _compare_stocks(longs: list[_Long]) -> list[str]:
    first, *others = longs
    for other in others:
        if not first.stocks & other.stocks:
            raise InputError(
                f"{first.file_name} and {other.file_name} have no stock in common: one has "
                f"{quoted(min(first.stocks))}, and the other {quoted(min(other.stocks))}. "
                "Give each stock the same column name in both."
            )
    every = frozenset[str]().union(*(long.stocks for long in longs))
    return [
        f"{long.file_name} has no column for {counted(len(absent), 'stock')} of another sheet: "
        f"{listed(map(quoted, sorted(absent)))}. Check that the sheets spell them alike."
        for long in longs
        if (absent := every - long.stocks)
    ]
