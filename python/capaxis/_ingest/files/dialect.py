"""Find a text file's delimiter and header, among titles, notes and rows of units."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from capaxis._ingest.files.table import name_key
from capaxis._ingest.limits import MAX_COLUMNS, MAX_HEADER_LINE

SPACES = " "
_DELIMITERS = (",", "\t", ";", "|", SPACES)
_ROWS_BELOW = 6
_LONGEST_VALUE = 100  # no number or date is longer, and patterns are slow on long text
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NUMBER = re.compile(r"[-+(\u2212]?[.,]?\d[\d.,\s]*(?:e[-+]?\d+)?[-)%]?", re.IGNORECASE)
_DATE_WORDS = re.compile(rf"{_MONTH}|utc|gmt|[ap]m|(?<=\d)(?:[mtz]|st|nd|rd|th)", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    header_line: int  # counted from 1
    names: tuple[str, ...]


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == SPACES:
        lines = (line.strip().replace("\t", SPACES) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def could_be_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_VALUE and bool(_NUMBER.fullmatch(cell.strip()))


@lru_cache(maxsize=2**16)
def could_be_date(cell: str) -> bool:
    """Whether a cell has digits, and no words but those that dates are written with."""
    rest = _DATE_WORDS.sub("", cell[:_LONGEST_VALUE])
    return any(map(str.isdigit, rest)) and not any(map(str.isalpha, rest))


def find_dialect(lines: Sequence[str], known_keys: Set[str]) -> Dialect | None:
    """Of the rows that could head the data below them, take the one with most known names."""
    candidates = [found for delimiter in _DELIMITERS for found in _candidates(lines, delimiter)]
    return max(
        candidates,
        key=lambda dialect: (
            len(known_keys & set(map(name_key, dialect.names))),
            dialect.delimiter != SPACES,
            len(set(dialect.names) - {""}),
            -dialect.header_line,
        ),
        default=None,
    )


def _candidates(lines: Sequence[str], delimiter: str) -> Iterator[Dialect]:
    rows = [_cells(line, delimiter) for line in lines]
    dated = [any(map(could_be_date, row)) for row in rows]
    for index, names in enumerate(rows[:MAX_HEADER_LINE]):
        if not _could_be_header(names):
            continue
        below = list(islice((i for i in range(index + 1, len(rows)) if any(rows[i])), _ROWS_BELOW))
        fitting = [rows[i] for i in below if dated[i] and _fits_below(names, rows[i], delimiter)]
        if fitting and all(len(row) == len(names) + 1 for row in fitting):
            # R's row names and French's .txt dates have no header cell; or rows end in a delimiter.
            names = ["", *names] if any(row[-1] for row in fitting) else names
        if len(names) > 1 and (fitting or (delimiter != SPACES and len(below) < 2)):
            yield Dialect(delimiter, index + 1, tuple(names))


def _fits_below(names: list[str], row: list[str], delimiter: str) -> bool:
    if delimiter == SPACES and (
        sum(map(could_be_number, row)) < len(row) / 2 or any(cell[-1:] in ",;" for cell in row)
    ):
        return False  # prose, or padded CSV
    return len(row) >= max(_width(names), 2) and _width(row) <= len(names) + 1


def _could_be_header(cells: list[str]) -> bool:
    """Names such as `1` and `2-Dec` occur, but no name is a date or a long number."""
    return any(char.isalpha() for cell in cells for char in cell) and not any(
        sum(map(str.isdigit, cell)) > 3 and (could_be_date(cell) or could_be_number(cell))
        for cell in cells
    )


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(split_rows([line], delimiter), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells[: MAX_COLUMNS + 1]]  # enough to be refused


def _width(cells: list[str]) -> int:
    return next((count for count in range(len(cells), 0, -1) if cells[count - 1]), 0)
