"""Find a text file's delimiter and header, among titles, notes and rows of units."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice

from capaxis._ingest.base.limits import MAX_COLUMNS, MAX_HEADER_LINE, MAX_WIDE_COLUMNS
from capaxis._ingest.read.cells.numbers import is_missing
from capaxis._ingest.read.table import FIRST_ROWS, name_key

SPACES = " "
_DELIMITERS = (",", "\t", ";", "|", SPACES)
_ROWS_BELOW = 6
_MOST_LABELS = 12  # the columns that describe a stock, beside dates that run across the top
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
# Of the cells that could be dates, those that are not also like a code or a return.
_PLAINLY_A_DATE = re.compile(
    r"(19|20)\d\d([-/m]\d\d?|(0[1-9]|1[0-2])(\d\d)?(\.0+)?)|.*\d[-/.]\d\d?[-/.]\d.*|.*[a-z]{3}.*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    header_line: int  # counted from 1
    names: tuple[str, ...]
    label_rows: tuple[tuple[str, ...], ...] = ()  # a wide sheet's, of which the header is the last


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


def is_plainly_a_date(cell: str) -> bool:
    return could_be_date(cell) and bool(_PLAINLY_A_DATE.fullmatch(cell.strip()))


def dates_across(names: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """The positions of a header's dates, if they run across the top and not down the side."""
    dated = [position for position, name in enumerate(names) if is_plainly_a_date(name)]
    ends = {0, len(names) - 1} - set(dated)  # pandas stores its index last
    if not (ends and len(dated) > 1 and dated[-1] - dated[0] < len(dated)):
        return []
    down_the_side = sum(
        any(is_plainly_a_date(row[p]) for p in ends if p < len(row)) for row in rows
    )
    is_most = _width(names) - len(dated) <= _MOST_LABELS
    return dated if is_most and down_the_side < len(rows) / 2 else []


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

    def find(self, lines: Sequence[str], header_line: int | None = None) -> Dialect | None:
        if self._last and _outline(lines, self._last[0]) == self._last[1]:
            return self._last[0]
        long_lines = [index for index, line in enumerate(lines) if len(line) > _LONG_LINE]
        if len(long_lines) > _ENOUGH_LONG_LINES:  # the rest are rows of data, and slow to split
            lines = lines[: max(long_lines[_ENOUGH_LONG_LINES], (header_line or 0) + _ROWS_BELOW)]
        candidates = [
            candidate
            for delimiter in _DELIMITERS
            if delimiter == SPACES or any(delimiter in line for line in lines)
            for candidate in _candidates(lines, delimiter, header_line)
        ]
        best = max(candidates, key=self._merit, default=None)
        if best and best.has_data:
            self._last = best.dialect, _outline(lines, best.dialect)
        return best.dialect if best else None

    def _merit(self, candidate: "_Candidate") -> tuple[object, ...]:
        """What makes a row the header, the weightiest first. If it errs, --header-line decides."""
        names = candidate.dialect.names
        known = self._known_keys & set(map(name_key, names))
        words = [len(name.split()) for name in names]
        values = names[:-1] if candidate.has_date_last else names[1:]
        return (
            len(known) if len(known) > 1 else "date" in known,  # one other may be a title's word
            candidate.dialect.delimiter != SPACES,
            len({name for name in values if name and not _UNIT.fullmatch(name)}),
            -candidate.distance,
            # Names are terser than prose. Any title fits one series, whose header is the lowest.
            (max(words) <= 5,)
            if _width(names) > 2
            else (-sum(words), candidate.dialect.header_line),
        )


def find_wide_dialect(lines: Sequence[str], header_line: int | None = None) -> Dialect | None:
    """The rows above the data of a wide sheet, whose stocks' names may well be numbers."""
    dialects = (_wide_dialect(lines, delimiter, header_line) for delimiter in _DELIMITERS[:-1])
    return max(filter(None, dialects), key=lambda dialect: len(dialect.names), default=None)


def _wide_dialect(lines: Sequence[str], delimiter: str, header_line: int | None) -> Dialect | None:
    @cache
    def row(index: int) -> tuple[str, ...]:
        return tuple(cell.strip() for cell in cells_of(lines[index], delimiter, MAX_WIDE_COLUMNS))

    above: dict[int, tuple[str, ...]] = {}
    for index in range((header_line or 1) - 1, len(lines)):
        if len(cells := row(index)) < 2 or re.search(r"\d[;|\t]", cells[0]):
            continue
        if any(map(is_plainly_a_date, cells[1 : _MOST_LABELS + 1])):
            below = [row(i) for i in range(index + 1, len(lines))[:FIRST_ROWS] if any(row(i))]
            if dates_across(cells, below):
                return Dialect(delimiter, index + 1, cells, (cells,))
        dated = cells[1] if cells[0].isdigit() and len(cells[0]) < 4 else cells[0]
        if above and (is_long_enough_for_a_date(dated) or is_plainly_a_date(_first_value(cells))):
            break
        if not (header_line and above):
            above[index + 1] = cells
    else:
        return None
    # R gives its row names no header cell.
    rows = [("",) * (len(cells) == len(r) + 1 and bool(cells[-1])) + r for r in above.values()]
    width = max(map(len, rows))
    padded = tuple(labels + ("",) * (width - len(labels)) for labels in rows)
    return Dialect(delimiter, max(above), padded[-1], padded)


def _first_value(cells: Sequence[str]) -> str:
    return next((cell for cell in cells if not is_missing(cell)), "")


@dataclass(frozen=True)
class _Candidate:
    """``distance`` is the line at which its data start, and a little for each blank line between.

    So the first table comes first, and then the row that no blank line sets apart from it.
    """

    dialect: Dialect
    distance: float
    has_date_last: bool

    @property
    def has_data(self) -> bool:
        return self.distance < math.inf


def _candidates(lines: Sequence[str], delimiter: str, only: int | None) -> Iterator[_Candidate]:
    """The rows that could head the data below them, or ``only`` the one on that line."""
    rows = [[cell.strip() for cell in cells_of(line, delimiter)] for line in lines]
    dated = [any(map(could_be_date, row)) for row in rows]
    for index, row in enumerate(rows):
        if not (
            index + 1 == only and row if only else index < MAX_HEADER_LINE and _could_be_header(row)
        ):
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
        if len(names) > 1 and (fitting or (delimiter != SPACES and (only or len(below) < 2))):
            records = [i for i in fitting if is_record(rows[i][:50])] or fitting
            blanks = sum(not any(row) for row in rows[index : records[0]]) if records else 0
            distance = records[0] + (blanks + is_padded) / len(rows) if records else math.inf
            dates = list(map(is_plainly_a_date, rows[records[0]])) if records else []
            has_date_last = dates == [False] * (len(names) - 1) + [True]
            yield _Candidate(Dialect(delimiter, index + 1, tuple(names)), distance, has_date_last)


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
