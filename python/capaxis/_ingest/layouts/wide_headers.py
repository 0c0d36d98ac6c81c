"""Which stock, and which of its fields, each column or row of a wide sheet holds."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, combinations
from typing import TypeVar

from capaxis._ingest.base.account import listed, printable, quoted
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.read.dialect import (
    could_be_number,
    is_long_enough_for_a_date,
    is_plainly_a_date,
)
from capaxis._ingest.read.table import Header, name_key
from capaxis.errors import InputError

T = TypeVar("T")
Row = Sequence[str]

SHAPE = (
    "--wide needs the dates down the first column and a column for each stock, or the dates "
    "across the top and a row for each stock."
)
NO_DATA = "#ERROR"  # Datastream's name for a stock that it has no data for
_CODES = ("stockid", "code", "ticker", "symbol", "permno", "isin", "ric")
_FIELDS = ("field", "datatype", "item", "variable")
_INDEXES = ("", "unnamed0", "indexlevel0")
_ENDING = re.compile(r"(.+?)(?:\s*\(([^()]*)\)(~\S+)?| - ([^-]*))")  # 992816(P), or APPLE - PRICE


def date_positions(header: Header) -> list[int]:
    """The one column of dates, or those of a sheet in which each stock has its own."""
    columns = list(zip(*_label_rows(header), strict=True))
    # DATE may be a ticker.
    named = [p for p, labels in enumerate(columns) if {"date", "Date", "Dates"} & set(labels)]
    dated = [
        position
        for position, cells in enumerate(zip(*header.first_rows, strict=True))
        if any(is_plainly_a_date(cell) and not _is_a_figure(cell) for cell in cells)
    ]
    if len(own := sorted({*named, *dated})) > 1 and own[-1] - own[0] >= len(own):
        return own
    first_two = range(min(2, len(columns)))  # the first may number the rows
    found = [
        p for p in first_two if any(is_long_enough_for_a_date(r[p]) for r in header.first_rows)
    ]
    if not (named or found):
        raise InputError(f"{header.file_name} has no dates in its first column or row. {SHAPE}")
    return (named or found)[:1]


def column_labels(header: Header, dates: Sequence[int]) -> dict[int, str]:
    """By position, each column's stock, and its field in brackets if another row names that.

    The row that says it holds codes names the stocks, as vendors add rows of company names and
    currencies. Otherwise it is the one that tells most columns apart.
    """
    rows, skipped = _label_rows(header), {*dates, *range(dates[0] if dates[1:] else 0)}
    positions = [
        position
        for position, labels in enumerate(zip(*rows, strict=True))
        if position not in skipped
        and NO_DATA not in labels
        and (any(labels) or (dates[1:] and any(row[position] for row in header.first_rows)))
    ]

    def spread(row: Row) -> Row:
        """A name that stands once above several columns belongs to them all."""
        return list(accumulate(row, _or_left))

    def count(*some: Row) -> int:
        return len({cells for p in positions if all(cells := tuple(row[p] for row in some))})

    def is_of_codes(row: Row) -> bool:
        return name_key(row[0]) in _CODES and count(row) > 1

    names = max(
        map(spread, rows) if dates[1:] else rows,
        key=lambda row: (is_of_codes(row), count(row), name_key(row[0]) == "date"),
    )
    pairs = [(spread(upper), lower) for upper, lower in combinations(rows, 2)]
    pair = max(reversed(pairs), key=lambda pair: count(*pair), default=None)
    if pair and count(*pair) > count(names):
        stocks, fields = reversed(pair) if is_of_codes(pair[1]) else pair
        return {p: f"{stocks[p]}({fields[p]})" for p in positions if stocks[p] and fields[p]}
    return {p: names[p] for p in positions if name_key(names[p]) not in _INDEXES}


def label_positions(header: Header, dates: Sequence[int]) -> list[int]:
    """Where dates run across the top: the column of the stocks, and that of any fields."""
    keys, others = header.keys, [*range(dates[0]), *range(dates[-1] + 1, len(header.keys))]
    fields = [position for position in others if keys[position] in _FIELDS]
    stocks = max(
        others,
        key=lambda p: (keys[p] in _CODES, p not in fields, keys[p] not in _INDEXES),
    )
    return [stocks, *fields[:1]]


def choose_stocks(
    labels: Mapping[T, str], column: str, file_name: str, options: LoadOptions
) -> dict[str, T]:
    """Where each stock's values for our ``column`` are, by its label less the field's name."""
    parts = {place: _stock_and_field(label) for place, label in labels.items()}
    fields = list(dict.fromkeys(field for _, field in parts.values()))
    fields_of = Counter(stock for stock, _ in set(parts.values()))
    # The classes of one company, as in BERKSHIRE (A) and BERKSHIRE (B), are no fields.
    has_several = 2 * sum(count for count in fields_of.values() if count > 1) > len(parts)
    wanted, choices = options.field.get(column), listed(map(quoted, fields), 20)
    if wanted is not None:
        chosen = [(s, place) for place, (s, f) in parts.items() if f.lower() == wanted.lower()]
        if not chosen:
            raise InputError(f"{file_name} has no field {quoted(wanted)}. Choose from: {choices}.")
    elif has_several:
        raise InputError(
            f"{file_name} has several fields for each stock: {choices}. Say which one is {column}, "
            f"as in --field {shlex.quote(printable(f'{column}={fields[0]}'))}."
        )
    elif len(fields) == 1 and len(parts) > 1:
        chosen = [(stock, place) for place, (stock, _) in parts.items()]
    else:
        chosen = [(label, place) for place, label in labels.items()]
    if repeated := [name for name, n in Counter(name for name, _ in chosen).items() if n > 1]:
        raise InputError(
            f"{file_name} has several columns named {quoted(repeated[0])}. --wide needs one "
            "column for each stock, so remove or rename the others."
        )
    if not chosen:
        raise InputError(f"{file_name} names no stock. Put their names above the columns.")
    return dict(chosen)


def _stock_and_field(label: str) -> tuple[str, str]:
    """Datastream gives its default field, the price, no ending."""
    found = _ENDING.fullmatch(label)
    return (found[1], "".join(filter(None, found.groups()[1:]))) if found else (label, "default")


def _or_left(left: str, cell: str) -> str:
    return cell or left


def _label_rows(header: Header) -> Sequence[Row]:
    return header.label_rows or [header.names]


def _is_a_figure(cell: str) -> bool:
    return could_be_number(cell) and cell.count(".") < 2


def require_one_currency(header: Header, positions: Collection[int]) -> None:
    for row in (row for row in header.label_rows if name_key(row[0]) == "currency"):
        if len(used := sorted({row[p] for p in positions} - {"", "NA"})) > 1:
            raise InputError(
                f"{header.file_name} has several currencies: {listed(map(quoted, used))}. Values "
                "cannot be compared across them, so export all the stocks in one. If that is so "
                "already, or the values are ratios, remove the row of currencies."
            )
