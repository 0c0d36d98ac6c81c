"""Find a text file's delimiter and header, among titles, notes and rows of units."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from capaxis._ingest.base.limits import MAX_COLUMNS, MAX_HEADER_LINE, MAX_WIDE_COLUMNS
from capaxis._ingest.read.table import name_key

SPACES = " "
_DELIMITERS = (",", "\t", ";", "|", SPACES)
_ROWS_BELOW = 6
_LONG_LINE, _ENOUGH_LONG_LINES = 2_000, 30
_LONGEST_VALUE = 100  # no number or date is longer, and patterns are slow on long text
MONTH_NAME = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NUMBER = re.compile(r"[-+(\u2212]?[.,]?\d[\d.,\s]*(?:e[-+]?\d+)?[-)%]?", re.IGNORECASE)
_DATE_WORDS = re.compile(
    rf"{MONTH_NAME}|utc|gmt|[ap]m|(?<=\d)(?:[mtz年月日년월일]|st|nd|rd|th)", re.IGNORECASE
)
_COMMENT_MARK = re.compile(r"^[#%]+(\s+|$)")
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*%.*|(in )?(percent|per cent|pct|fractions?|decimals?|bps?|usd|eur)", re.I
)
_IDENTIFIER_ROWS = ("code", "ticker", "symbol", "permno", "isin", "ric")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    header_line: int  # counted from 1
    names: tuple[str, ...]


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == SPACES:
        lines = (line.strip().replace("\t", SPACES) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def cells_of(line: str, delimiter: str, most: int = MAX_COLUMNS) -> list[str]:
    """One line's cells as written, up to one more than ``most``: enough to be refused."""
    try:
        return next(split_rows([line], delimiter), [])[: most + 1]
    except csv.Error:
        return []


def could_be_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_VALUE and bool(_NUMBER.fullmatch(cell.strip()))


@lru_cache(maxsize=2**16)
def could_be_date(cell: str) -> bool:
    """Whether a cell has digits, and no words but those that dates are written with."""
    rest = _DATE_WORDS.sub("", cell[:_LONGEST_VALUE])
    return any(map(str.isdigit, rest)) and not any(map(str.isalpha, rest))


def is_long_enough_for_a_date(cell: str) -> bool:
    """Whether a cell could be a date, and is no row number."""
    return could_be_date(cell) and len(cell.strip()) > 3


def is_record(cells: Sequence[str]) -> bool:
    """Whether a row has a date and some other figure, as a row of notes seldom does."""
    figures = [cell for cell in cells if could_be_date(cell) or could_be_number(cell)]
    return len(figures) > 1 and any(map(is_long_enough_for_a_date, figures))


class Dialects:
    """Finds the headers of one call's files, and at once where a file repeats the last one's.

    ``known_keys`` are the column names that mark a header.
    """

    def __init__(self, known_keys: Set[str]) -> None:
        self._known_keys = known_keys
        self._last: tuple[Dialect, object] | None = None

    def find(self, lines: Sequence[str]) -> Dialect | None:
        if self._last and _outline(lines, self._last[0]) == self._last[1]:
            return self._last[0]
        long_lines = [index for index, line in enumerate(lines) if len(line) > _LONG_LINE]
        if len(long_lines) > _ENOUGH_LONG_LINES:  # the rest are rows of data, and slow to split
            lines = lines[: long_lines[_ENOUGH_LONG_LINES]]
        candidates = [c for delimiter in _DELIMITERS for c in _candidates(lines, delimiter)]
        if not candidates:
            return None
        best = max(candidates, key=lambda c: _merit(c, candidates, lines, self._known_keys))
        if best.first_record is not None:
            self._last = best.dialect, _outline(lines, best.dialect)
        return best.dialect


def find_wide_dialect(lines: Sequence[str]) -> Dialect | None:
    """The header of a sheet with a column for each stock, whose names may well be numbers.

    Of the rows above the first date, it is the one that says it holds codes, as vendors add rows
    of company names and currencies. Otherwise it is the one that tells most columns apart.
    """
    candidates = []
    for delimiter in _DELIMITERS[:-1]:
        above: list[tuple[int, list[str]]] = []
        for number, line in enumerate(lines[:MAX_HEADER_LINE], 1):
            cells = [cell.strip() for cell in cells_of(line, delimiter, MAX_WIDE_COLUMNS)]
            dated = cells[1:2] if cells and cells[0].isdigit() and len(cells[0]) < 4 else cells[:1]
            if len(cells) > 1 and any(map(is_long_enough_for_a_date, dated)) and above:
                for line_number, names in above:
                    padding = [""] * (len(cells) == len(names) + 1 and bool(cells[-1]))
                    candidates.append(Dialect(delimiter, line_number, (*padding, *names)))
                break
            if len(cells) > 1:
                above.append((number, cells))
    return max(
        candidates,
        key=lambda dialect: (
            name_key(dialect.names[0]) in _IDENTIFIER_ROWS and len(set(dialect.names[1:])) > 1,
            len(set(dialect.names[1:]) - {""}),
            name_key(dialect.names[0]) == "date",
            -dialect.header_line,
        ),
        default=None,
    )


@dataclass(frozen=True)
class _Candidate:
    dialect: Dialect
    first_record: int | None  # the line of the first row of data below it
    is_padded: bool  # whether it needed an empty first name to fit that row


def _merit(
    candidate: _Candidate, rivals: Sequence[_Candidate], lines: Sequence[str], known_keys: Set[str]
) -> tuple[int, ...]:
    """What makes a row the header, the weightiest first."""
    dialect = candidate.dialect
    names = [name for name in dialect.names if name]
    known = len(known_keys & set(map(name_key, names)))
    is_pair = _width(dialect.names) <= 2  # a date and one series, which any title would fit
    if is_pair and known == 1 and name_key(dialect.names[0]) != "date":
        known = 0  # as likely a line of the preamble, such as "Name,Momentum"
    return (
        known if known > 1 else 0,
        dialect.delimiter != SPACES or known > 0,
        not all(map(_UNIT.fullmatch, dialect.names[1:])),
        not _is_set_apart(candidate, rivals, lines),
        known,
        dialect.delimiter != SPACES,
        len(set(dialect.names[1:]) - {""}),
        not candidate.is_padded,
        -(candidate.first_record or MAX_HEADER_LINE),
        -len(" ".join(names).split()) if is_pair else len(names) - _has_prose(names) * len(names),
        dialect.header_line if is_pair and candidate.first_record else -dialect.header_line,
    )


def _has_prose(names: Sequence[str]) -> bool:
    return any(": " in name or len(name.split()) > 5 for name in names)


def _is_set_apart(
    candidate: _Candidate, rivals: Sequence[_Candidate], lines: Sequence[str]
) -> bool:
    """Whether a blank line, and then another possible header, stand between it and the data."""
    line, delimiter = candidate.dialect.header_line, candidate.dialect.delimiter
    return any(
        rival.dialect.delimiter == delimiter
        and line < rival.dialect.header_line < (candidate.first_record or 0)
        and not all(map(_UNIT.fullmatch, rival.dialect.names[1:]))
        and any(
            not text.strip(f"{delimiter} \n") for text in lines[line : rival.dialect.header_line]
        )
        for rival in rivals
    )


def _candidates(lines: Sequence[str], delimiter: str) -> Iterator[_Candidate]:
    """The rows that could head the data below them."""
    rows = [[cell.strip() for cell in cells_of(line, delimiter)] for line in lines]
    dated = [any(map(could_be_date, row)) for row in rows]
    for index, row in enumerate(rows[:MAX_HEADER_LINE]):
        if not _could_be_header(row):
            continue
        names = [_COMMENT_MARK.sub("", row[0]), *row[1:]]
        names = names[1:] if delimiter == SPACES and not names[0] else names
        below = list(islice((i for i in range(index + 1, len(rows)) if any(rows[i])), _ROWS_BELOW))
        fitting = [i for i in below if dated[i] and _fits_below(names, rows[i], delimiter)]
        # R's row names and French's .txt dates have no header cell; or rows end in a delimiter.
        is_padded = all(len(rows[i]) == len(names) + 1 for i in fitting) and any(
            rows[i][-1] for i in fitting
        )
        names = ["", *names] if is_padded else names
        if len(names) > 1 and (fitting or (delimiter != SPACES and len(below) < 2)):
            records = [i + 1 for i in fitting if is_record(rows[i][:50])] or [
                i + 1 for i in fitting
            ]
            dialect = Dialect(delimiter, index + 1, tuple(names))
            yield _Candidate(dialect, records[0] if records else None, is_padded)


def _outline(lines: Sequence[str], dialect: Dialect) -> object:
    """The line where a dialect has its header, and how many cells the next one has."""
    line = dialect.header_line
    widths = [len(cells_of(text, dialect.delimiter)) for text in lines[line : line + 1]]
    return list(lines[line - 1 : line]), widths


def _fits_below(names: list[str], row: list[str], delimiter: str) -> bool:
    if delimiter == SPACES and (
        sum(map(could_be_number, row)) < len(row) / 2
        or any(cell[-1:] in ",;" or cell[0] in ",;" for cell in row)
    ):
        return False  # prose, or padded CSV
    return len(row) >= max(_width(names), 2) and _width(row) <= len(names) + 1


def _could_be_header(cells: list[str]) -> bool:
    """Names such as `1` and `2-Dec` occur, but no name is a date or a long number."""
    return not any(
        sum(map(str.isdigit, cell)) > 3 and (could_be_date(cell) or could_be_number(cell))
        for cell in cells
    ) and any(char.isalpha() for cell in cells for char in cell)


def _width(cells: Sequence[str]) -> int:
    return next((count for count in range(len(cells), 0, -1) if cells[count - 1]), 0)
