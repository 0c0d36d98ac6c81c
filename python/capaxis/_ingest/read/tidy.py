"""Pick the data out of a text file that also holds blank rows, titles, notes or totals."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest

from capaxis._ingest.base.account import quoted
from capaxis._ingest.base.limits import MAX_NOTE_LINES
from capaxis._ingest.read.cells.numbers import is_missing
from capaxis._ingest.read.dialect import Dialect, could_be_date, could_be_number, split_rows
from capaxis._ingest.read.table import Header, name_key
from capaxis._text import counted
from capaxis.errors import InputError

_TOTAL = re.compile(r"(Grand |Sub-?)?[Tt]otals?:?|GRAND TOTAL|[合总總][计計]|합계")
_CODE = re.compile(r"[^\s:]+")
_YEAR = re.compile(r"\s*\d{4}\s*")


def is_undated_data(cells: Sequence[str]) -> bool:
    """Whether a row with no date of its own is data: it has numbers, and is no total."""
    return any(map(could_be_number, cells)) and not any(
        _TOTAL.fullmatch(cell.strip()) for cell in [cell for cell in cells if cell][:1]
    )


def describe_left_out(lines: Sequence[tuple[str, str]]) -> tuple[str, ...]:
    """A note on these lines, each a place and a text. A copyright line needs no mention."""
    left_out = [line for line in lines if not line[1].startswith("Copyright")]
    if not left_out:
        return ()
    place, text = left_out[0]
    return (f"left out {counted(len(left_out), 'line')} with no date ({place}: {quoted(text)})",)


class Tidier:
    """One pass over a file's lines.

    A row without a date is a note. Notes may stand above the data, below them, or above a repeated
    header, where they are the next block's title. Anywhere else one may be a damaged row.
    """

    def __init__(self, header: Header, dialect: Dialect, date_column: int | None) -> None:
        self._header, self._dialect, self._date_column = header, dialect, date_column
        self.left_out: list[tuple[int, str]] = []
        self._line = dialect.header_line
        self._is_last_line_whole = True

    def data_rows(self, lines: Iterable[str], part: int) -> Iterator[list[object]]:
        """Each row of data, behind ``part``, its line number and its block's title."""
        width = len(self._header.names)
        section = (self._header.preamble.strip().splitlines() or [""])[-1]
        pending: list[tuple[int, str]] = []
        above: list[str] = []
        is_inside_block = False
        for cells in self._rows(lines):
            if self._is_data(cells):
                if pending:
                    title = " ".join(text for _, text in pending)[:200]
                    if "annual" in title.lower() and self._has_year_for_date(cells):
                        section = title  # French's annual block, without its header
                    elif is_inside_block:
                        raise self._stray(*pending[0])
                    else:
                        self.left_out += pending
                    pending = []
                above, is_inside_block = cells, True
                yield [
                    part,
                    self._line,
                    section,
                    *(cells if len(cells) == width else self._fitted(cells)),
                ]
            elif self._repeats_header(cells, above):
                section = " ".join(text for _, text in pending)[:200] or section
                pending, is_inside_block = [], False
            elif text := " ".join(" ".join(cells).split()):
                pending.append((self._line, text))
                if len(pending) > MAX_NOTE_LINES:
                    raise self._stray(*pending[0])
        self.left_out += pending

    def _rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        try:
            yield from split_rows(self._counting(lines), self._dialect.delimiter)
        except csv.Error as error:
            raise InputError(
                f"{self._header.file_name}, line {self._line} or above: a quotation mark is out of "
                f"place or never closed ({error}). Fix the line, unless the file is cut off."
            ) from error

    def _counting(self, lines: Iterable[str]) -> Iterator[str]:
        for line in islice(lines, self._dialect.header_line, None):
            self._line += 1
            self._is_last_line_whole = line.endswith("\n")
            yield line

    def _is_data(self, cells: list[str]) -> bool:
        if self._date_column is None:
            if is_undated_data(cells):
                return not self._repeats_header(cells, [])
            if self._dialect.label_rows:  # in a wide sheet, a stock may have no value at all
                return len(cells) == len(self._header.names) and not _TOTAL.fullmatch(cells[0])
            # A suspended stock's row has its code, and nothing or a mark such as - for each number.
            return (
                len(cells) == len(self._header.names)
                and bool(_CODE.fullmatch(cells[0]) and not _TOTAL.fullmatch(cells[0]))
                and any(map(is_missing, cells))
            )
        if len(cells) > self._date_column and could_be_date(cells[self._date_column]):
            return True
        # A row that opens with a number is data with a bad date, for the cells' reader to refuse.
        return bool(cells) and could_be_number(cells[0])

    def _has_year_for_date(self, cells: list[str]) -> bool:
        return any(map(_YEAR.fullmatch, cells[self._date_column or 0 :][:1]))

    def _repeats_header(self, cells: list[str], above: list[str]) -> bool:
        """A column that the user added at the right may be empty here, or filled from ``above``."""
        own = (cell for cell, over in zip_longest(cells, above) if cell and cell != over)
        keys = list(filter(None, map(name_key, own)))
        named = list(filter(None, self._header.keys))
        return len(keys) >= len(named) / 2 and keys == named[: len(keys)]

    def _fitted(self, cells: list[str]) -> list[str]:
        """Add or remove empty cells at the end, where no named column is concerned."""
        names = self._header.names
        if not any(names[len(cells) :]) and not "".join(cells[len(names) :]).strip():
            return (cells + [""] * len(names))[: len(names)]
        fix = (
            "Fix the line; a cell that holds the delimiter needs quotes."
            if self._is_last_line_whole or len(cells) > len(names)
            else "The file is cut off. Download or export it again."
        )
        raise InputError(
            f"{self._header.file_name}, line {self._line}: {counted(len(cells), 'cell')}, "
            f"where the header has {len(names)}. {fix}"
        )

    def _stray(self, line: int, text: str) -> InputError:
        if self._date_column is None:
            return InputError(
                f"{self._header.file_name}, line {line}: {quoted(text)} stands amid the data, but "
                "is a note or a total. Remove the line."
            )
        name = self._header.names[self._date_column]
        column = quoted(name) if name else self._date_column + 1
        return InputError(
            f"{self._header.file_name}, line {line}: {quoted(text)} has no date in column "
            f"{column}. Fix or remove the line. If it starts a new block, give that block "
            "the first one's column names."
        )
