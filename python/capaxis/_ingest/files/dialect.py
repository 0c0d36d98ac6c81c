"""Find a text file's delimiter and header, among titles, notes and rows of units."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import islice

from capaxis._ingest.files.table import name_key
from capaxis._ingest.limits import MAX_HEADER_LINE

SPACES = " "
_DELIMITERS = (",", "\t", ";", "|", SPACES)
_ROWS_BELOW = 6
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
    return bool(_NUMBER.fullmatch(cell.strip()))


def could_be_date(cell: str) -> bool:
    """Whether a cell has digits, and no words but those that dates are written with."""
    rest = _DATE_WORDS.sub("", cell)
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
    for index, names in enumerate(rows[:MAX_HEADER_LINE]):
        if not _could_be_header(names):
            continue
        below = list(islice(filter(any, rows[index + 1 :]), _ROWS_BELOW))
        fitting = [row for row in below if _could_be_below(names, row, delimiter)]
        if fitting and all(len(row) == len(names) + 1 for row in fitting):
            # R's row names and French's .txt dates have no header cell; or rows end in a delimiter.
            names = ["", *names] if any(row[-1] for row in fitting) else names
        if len(names) > 1 and (fitting or (delimiter != SPACES and len(below) < 2)):
            yield Dialect(delimiter, index + 1, tuple(names))


def _could_be_below(names: list[str], row: list[str], delimiter: str) -> bool:
    if delimiter == SPACES and (
        sum(map(could_be_number, row)) < len(row) / 2 or any(cell[-1:] in ",;" for cell in row)
    ):
        return False  # prose, or padded CSV
    fits = len(row) >= max(_width(names), 2) and _width(row) <= len(names) + 1
    return fits and any(map(could_be_date, row))


def _could_be_header(cells: list[str]) -> bool:
    """Names such as `1` and `2-Dec` occur, but no name is a date or a long number."""
    return any(char.isalpha() for cell in cells for char in cell) and not any(
        sum(map(str.isdigit, cell)) > 3 and (could_be_date(cell) or could_be_number(cell))
        for cell in cells
    )


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(split_rows([line], delimiter), [])]
    except csv.Error:
        return []


def _width(cells: list[str]) -> int:
    return max((position for position, cell in enumerate(cells, 1) if cell), default=0)
