"""`--wide`: sheets with a cell for each stock and date become one long table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.workspace import Workspace, parquet, union
from capaxis._ingest.layouts.wide_headers import (
    NO_DATA,
    choose_stocks,
    column_labels,
    date_positions,
    label_positions,
    require_one_currency,
)
from capaxis._ingest.read.cells.attempts import read_sheet
from capaxis._ingest.read.cells.fields import Date, Field, select, select_stacked
from capaxis._ingest.read.cells.numbers import is_missing_sql
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.dialect import dates_across
from capaxis._ingest.read.table import Sheet
from capaxis._ingest.read.typed import ParquetSheet
from capaxis._store.engine import literal
from capaxis._text import counted
from capaxis.errors import InputError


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
    longs = {column: _read(sheet, column, workspace, plain) for column, sheet in sheets.items()}
    warnings = [notice for long in longs.values() for notice in long.cells.notices]
    warnings += _compare_stocks(list(longs.values()))
    has_month_dates = any(long.cells.has_month_dates for long in longs.values())
    is_monthly = options.frequency == "monthly" or has_month_dates
    # Two sheets may date one month by different days.
    day = "strftime(date, '%Y-%m')" if is_monthly else "date"
    values = union(
        f"select name, {day} as period, date, {number} as sheet, value from {long.rows}"
        for number, long in enumerate(longs.values())
    )
    columns = ", ".join(f"min(value) filter (sheet = {n}) as c{n}" for n in range(len(longs)))
    # A price's own day says which month it closes.
    price_sheet = list(longs).index("price") if "price" in longs else 0
    dated = f"coalesce(max(date) filter (sheet = {price_sheet}), max(date))"
    dated = "period" if has_month_dates else dated
    path = workspace.new_path("long")
    workspace.run(
        f"copy (select name, {dated}, {columns} from {values} group by name, period) "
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


def _read(sheet: Sheet, column: str, workspace: Workspace, options: LoadOptions) -> _Long:
    header = sheet.header
    if across := dates_across(header.names, header.first_rows):
        return read_sheet(sheet, None, workspace, options, partial(_by_row, column, across))
    dates = date_positions(header)
    dated_by = dates[0] if len(dates) == 1 else None
    return read_sheet(sheet, dated_by, workspace, options, partial(_by_column, column, dates))


def _by_column(column: str, dates: Sequence[int], cells: CellReader) -> _Long:
    """Each stock is a column, and is dated by the only column of dates or the one to its left."""
    labels = column_labels(cells.header, dates)
    positions = choose_stocks(labels, column, cells.header.file_name, cells.options)
    require_one_currency(cells.header, positions.values())
    stocks = {stock: cells.columns[position] for stock, position in positions.items()}
    if len(dates) == 1:
        keys = {"date": (Date(), cells.columns[dates[0]])}
        return _stored(cells, select_stacked(cells, keys, stocks, _Figure()), stocks)
    own_dates = [cells.columns[max(d for d in dates if d < p)] for p in positions.values()]
    name, day = cells.stack_texts(list(stocks), "stock"), cells.stack(own_dates, "day", "'Date'")
    return _stored(
        cells, _unnested(cells, f"unnest({name[1]})", day, list(stocks.values())), stocks
    )


def _by_row(column: str, dates: Sequence[int], cells: CellReader) -> _Long:
    """Each stock is a row, and the header holds the dates."""
    code, *field = (cells.text(cells.columns[p]) for p in label_positions(cells.header, dates))
    label = " || ".join([code, *(f"coalesce('(' || {text} || ')', '')" for text in field)])
    written = cells.workspace.values(f"select distinct {label} from {cells.rows} order by all")
    labels = {text: text for text in written if text and text != NO_DATA}
    stocks = choose_stocks(labels, column, cells.header.file_name, cells.options)
    (_, known), (_, names) = (cells.stack_texts(list(t), "") for t in (stocks.values(), stocks))
    cells.keep_rows(f"list_contains({known}, {label})")
    day = cells.stack_texts([cells.header.names[position] for position in dates], "day")
    values = [cells.columns[position] for position in dates]
    rows = _unnested(cells, f"{names}[list_position({known}, {label})]", day, values)
    return _stored(cells, rows, stocks)


def _unnested(
    cells: CellReader, stock: str, dates: tuple[FileColumn, str], values: Sequence[FileColumn]
) -> str:
    """A query for the name, date and value of each cell that is not empty."""
    (day, days), (cell, listed_cells) = dates, cells.stack(values, "cell", "stock")
    cells.rows = f"""(
        select {stock} as stock, unnest({days}) as day, unnest({listed_cells}) as cell,
            part, line, section
        from {cells.rows}
    )"""
    cells.keep_rows(f"not {is_missing_sql('trim(cell::varchar)')}")
    name = FileColumn("", "stock", "VARCHAR")
    return select(
        cells, {"name": (Field(), name), "date": (Date(), day), "value": (_Figure(), cell)}
    )


def _stored(cells: CellReader, rows: str, stocks: Iterable[str]) -> _Long:
    file_name, path = cells.header.file_name, cells.workspace.new_path("stacked")
    cells.workspace.run(
        f"copy (select date, name, value from ({rows}) where isfinite(value)) "
        f"to {literal(path)} (format parquet)"
    )
    if not cells.workspace.rows(f"from {parquet(path)} limit 1"):
        raise InputError(f"{file_name} has no values. Export it again.")
    return _Long(file_name, parquet(path), frozenset(stocks), cells)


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
