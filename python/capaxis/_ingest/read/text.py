"""Delimited text. DuckDB reads a clean file in place; any other is tidied into a copy first."""

import csv
import gzip
import io
import logging
import re
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Self, TextIO

from capaxis._ingest.base.limits import MAX_COLUMNS, MAX_HEADER_LINE, MAX_LINE_CHARACTERS
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.read import endings
from capaxis._ingest.read.containers import explaining_damage, require_modest_expansion
from capaxis._ingest.read.dialect import SPACES, Dialect, cells_of
from capaxis._ingest.read.encodings import MARK_UNDECODED, UNDECODED, Encodings
from capaxis._ingest.read.table import (
    FIRST_ROWS,
    Header,
    NotDataError,
    Sheet,
    SheetRows,
    require_few_columns,
)
from capaxis._ingest.read.tidy import Tidier, describe_left_out, is_undated_data
from capaxis._store.engine import file_literal, literal
from capaxis.errors import InputError

_LARGE_BYTES = 10**8
_BLOCK_LINES = 1_000
_BLOCK_BYTES, _BLOCKS_OF_A_HEAD = 2**16, 32
_OPEN_CELL = re.compile(r'(?:^|[,;\t|])"[^"]*$')
_LINES_OF_A_HEADER = 40


@dataclass(frozen=True)
class TextRules:
    """How the text files of one call are read."""

    encodings: Encodings
    find_dialect: Callable[[Sequence[str], int | None], Dialect | None]
    longest_line: int = MAX_LINE_CHARACTERS
    header_advice: str = "If each column is a stock, use --wide."
    most_columns: int = MAX_COLUMNS  # in any format
    header_line: int | None = None


class TextSheet(Sheet):
    def __init__(
        self,
        path: Path,
        name: str,
        member_name: str,
        workspace: Workspace,
        rules: TextRules,
        *,
        is_gzip: bool = False,
    ) -> None:
        self._path, self._name, self._workspace, self._is_gzip = path, name, workspace, is_gzip
        self._rules = rules
        self._encoding = self._find_encoding(_BLOCKS_OF_A_HEAD)
        with closing(self._lines()) as lines:
            head = list(islice(lines, max(MAX_HEADER_LINE, rules.header_line or 0) + FIRST_ROWS))
        head, header_line = _join_broken_rows(head, rules.header_line)
        dialect = rules.find_dialect(head, header_line)
        if dialect is None:
            raise NotDataError(f"{name} {_why_no_table(head, rules)}")
        require_few_columns(name, len(dialect.names), rules.most_columns)
        self._dialect = dialect
        delimiter, width = dialect.delimiter, len(dialect.names)
        below = (line for line in head[dialect.header_line :] if line.strip(f"{delimiter} \n\0"))
        self.header = Header(
            name,
            dialect.names,
            preamble="".join(head[: dialect.header_line - 1]),
            delimiter=delimiter,
            first_rows=tuple(
                (*cells_of(line, delimiter, width), *[""] * width)[:width]
                for line in islice(below, FIRST_ROWS)
            ),
            member_name=member_name,
            label_rows=dialect.label_rows,
        )

    @property
    def shape(self) -> Hashable:
        return self.header.names, self._dialect.delimiter

    def check_ending(self) -> tuple[str, ...]:
        if self._is_gzip:
            return ()
        delimiter = self._dialect.delimiter
        return endings.check(self._path, self._name, delimiter, self._rules.longest_line)

    def readings(self, date_column: int | None, *alike: Self) -> Iterator[SheetRows]:
        sheets, types = (self, *alike), ("VARCHAR",) * len(self.header.names)
        columns = [f"c{position}" for position in range(len(types))]
        if rows := self._as_it_stands(columns, date_column, alike):
            relation = f"(select *, 0 as line, '' as section from {rows})"
            yield SheetRows(self.header, relation, types, place="''")

        if sum(sheet._path.stat().st_size for sheet in sheets) > _LARGE_BYTES:
            logging.getLogger("capaxis").info(
                "%s is untidy or has a fault. Reading it line by line, which is slower.", self._name
            )
        copy, left_out = self._workspace.new_path("tidy"), []
        with copy.open("w", encoding="utf-8", newline="") as output:
            writer = csv.writer(output)
            writer.writerow(names := ["part", "line", "title", *columns])
            for part, sheet in enumerate(sheets):
                sheet._encoding = sheet._find_encoding()
                tidier = Tidier(sheet.header, sheet._dialect, date_column)
                with explaining_damage(sheet._name):
                    writer.writerows(tidier.data_rows(sheet._lines(), part))
                within = f"{sheet.header.member_name}, " if alike else ""
                left_out += [(f"{within}line {line}", text) for line, text in tidier.left_out]
        tidied = _read_csv(copy, names, ",", is_gzip=False)
        relation = f"(select *, concat(title) as section from {tidied})"
        notes = describe_left_out(left_out)
        yield SheetRows(self.header, relation, types, "'line ' || line", notes)

    def _as_it_stands(
        self, columns: list[str], date_column: int | None, alike: Sequence[Self]
    ) -> str | None:
        """A relation of every line below the header, if the files may hold nothing but data."""
        delimiter = self._dialect.delimiter
        if delimiter == SPACES or (self._dialect.header_line > 1 and not alike):
            return None
        if self._encoding == "utf-8" and date_column is not None and not alike:
            rows = _read_csv(self._path, columns, delimiter, is_gzip=self._is_gzip)
            return f"(select *, 0 as part from {rows})"
        copy = self._workspace.new_path("joined")
        with copy.open("w", encoding="utf-8", newline="") as output:
            output.write(delimiter.join(names := ["part", *columns]) + "\n")
            for part, sheet in enumerate((self, *alike)):
                if not sheet._copy_rows(output, f"{part}{delimiter}", date_column):
                    return None
        return _read_csv(copy, names, delimiter, is_gzip=False)

    def _copy_rows(self, output: TextIO, prefix: str, date_column: int | None) -> bool:
        """Write each line of data behind ``prefix``. False if it needs the careful reading."""
        self._encoding = self._find_encoding()
        last: list[str] = []
        with explaining_damage(self._name), closing(self._lines()) as lines:
            below = filter(str.strip, islice(lines, self._dialect.header_line, None))
            while block := list(islice(below, _BLOCK_LINES)):
                if any(line.count('"') % 2 for line in block):  # a cell may span lines
                    return False
                output.write(prefix + prefix.join(block).removesuffix("\n") + "\n")
                last = (last + block)[-3:]
        # A total or a footer stops DuckDB only where each row needs a date.
        rows = (cells_of(line, self._dialect.delimiter) for line in last)
        return date_column is not None or all(map(is_undated_data, rows))

    def _find_encoding(self, most_blocks: int | None = None) -> str:
        """A long file may hold nothing but ASCII at its start, and a company's name further on."""
        with explaining_damage(self._name), self._open() as stream:
            start = stream.read(4096)
            stream.seek(0)
            blocks = iter(lambda: stream.read(_BLOCK_BYTES) + stream.readline(_BLOCK_BYTES), b"")
            foreign = next((b for b in islice(blocks, most_blocks) if not b.isascii()), b"")
        if len(foreign) > _BLOCK_BYTES:  # its last line may stop inside a character
            foreign = foreign.rstrip(bytes(range(128, 256)))
        return self._rules.encodings.of(self._name, start, foreign)

    def _open(self) -> gzip.GzipFile | io.BufferedReader:
        return gzip.GzipFile(self._path) if self._is_gzip else self._path.open("rb")

    def _lines(self) -> Generator[str, None, None]:
        """Decoded lines, whatever ends them."""
        size, characters, number = self._path.stat().st_size, 0, 0
        encoding, longest = self._encoding, self._rules.longest_line
        with io.TextIOWrapper(self._open(), encoding, MARK_UNDECODED) as text:
            while line := text.readline(longest + 1):
                number += 1
                characters += len(line)
                if len(line) > longest:
                    # Where a file opens with such a line, it is rather JSON or a web page.
                    raise (InputError if number > 1 else NotDataError)(
                        f"{self._name}, line {number}: over {longest:,} characters, "
                        "which is the limit. Save it as CSV, with one row a line."
                    )
                if UNDECODED in line:
                    raise InputError(
                        f"{self._name}, line {number}: this is not {encoding} text. Name its "
                        "encoding with --encoding. If only this line is damaged, fix it."
                    )
                if "\0" in line and "\0" in line.rstrip("\0\x1a\n"):
                    raise InputError(
                        f"{self._name}, line {number}: character {line.index(chr(0)) + 1} is a NUL "
                        "byte (0x00), which text never holds. Remove it, or export the file again."
                    )
                if number % 100 == 0:
                    require_modest_expansion(self._name, size, characters)
                yield line.lstrip("\ufeff\x1a")


def _read_csv(path: Path, columns: list[str], delimiter: str, *, is_gzip: bool) -> str:
    """Every column as text and nothing guessed: DuckDB's sniffer misreads codes and dates."""
    types = ", ".join(f"{column}: 'varchar'" for column in columns)
    return f"""read_csv(
        {file_literal(path)}, columns = {{{types}}},
        delim = {literal(delimiter)}, quote = '"', escape = '"', header = true,
        auto_detect = false, strict_mode = true, hive_partitioning = false,
        compression = '{"gzip" if is_gzip else "none"}'
    )"""


def _join_broken_rows(head: list[str], header_line: int | None) -> tuple[list[str], int | None]:
    """Move a row whose quoted cells have line breaks, as a header's may, onto its last line."""
    for first, line in enumerate(head):
        if line.count('"') % 2 and _OPEN_CELL.search(line):
            below = range(first + 1, min(first + _LINES_OF_A_HEADER, len(head)))
            if last := next((index for index in below if head[index].count('"') % 2), None):
                row = " ".join(part.rstrip("\n") for part in head[first : last + 1])
                head[first : last + 1] = [*"\n" * (last - first), row + "\n"]
                header_line = last + 1 if first < (header_line or 0) <= last else header_line
    return head, header_line


def _why_no_table(head: list[str], rules: TextRules) -> str:
    text = "".join(head).strip()
    if not text:
        return "is empty. Download or export it again."
    if text.lower().startswith(("<!doctype", "<html")):
        return "is a web page. Download the file itself."
    if rules.header_line:
        return f"has no column names on line {rules.header_line}. Check --header-line."
    return (
        f"has no row of column names with data below it, in its first {MAX_HEADER_LINE} lines. "
        f"If it has one, give its number with --header-line. {rules.header_advice}"
    )
