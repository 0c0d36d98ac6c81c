"""Delimited text. DuckDB reads a clean file in place; any other is tidied into a copy first."""

import codecs
import csv
import gzip
import io
import logging
from collections.abc import Generator, Iterator, Set
from contextlib import closing
from itertools import islice
from pathlib import Path

from capaxis._ingest.files import endings
from capaxis._ingest.files.containers import explaining_damage, require_modest_expansion
from capaxis._ingest.files.dialect import SPACES, find_dialect
from capaxis._ingest.files.table import Header, NotDataError, Sheet, Table
from capaxis._ingest.files.tidy import Tidier
from capaxis._ingest.limits import MAX_HEADER_LINE, MAX_LINE_CHARACTERS
from capaxis._ingest.workspace import Workspace
from capaxis._store.engine import file_literal, literal
from capaxis.errors import InputError

_LARGE_BYTES = 10**8


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("capaxis-windows-1252", _as_windows_1252)


class TextSheet(Sheet):
    def __init__(
        self, path: Path, name: str, workspace: Workspace, known_keys: Set[str], *, is_gzip: bool
    ) -> None:
        self._path, self._name, self._workspace, self._is_gzip = path, name, workspace, is_gzip
        with self._open() as stream:
            self._encoding = _encoding_of(stream.read(4096), name)
        with closing(self._lines()) as lines:
            head = list(islice(lines, MAX_HEADER_LINE + 10))
        dialect = find_dialect(head, known_keys)
        if dialect is None:
            raise NotDataError(f"{name} {_why_no_table(head)}")
        self._dialect = dialect
        preamble = "".join(head[: dialect.header_line - 1])
        self.header = Header(name, dialect.names, preamble, dialect.delimiter)

    def check_ending(self) -> tuple[str, ...]:
        if self._is_gzip:
            return ()
        return endings.check(self._path, self._name, self._dialect.delimiter)

    def readings(self, date_column: int) -> Iterator[Table]:
        dialect, types = self._dialect, ("VARCHAR",) * len(self.header.names)
        columns = [f"c{position}" for position in range(len(types))]
        if (
            self._encoding == "utf-8-sig"
            and dialect.header_line == 1
            and dialect.delimiter != SPACES
        ):
            rows = _read_csv(self._path, columns, dialect.delimiter, is_gzip=self._is_gzip)
            yield Table(self.header, f"(select *, '' as place, '' as section from {rows})", types)

        if self._path.stat().st_size > _LARGE_BYTES:
            logging.getLogger("capaxis").info(
                "%s is untidy or has a fault. Reading it line by line, which is slower.", self._name
            )
        yield self._tidied(columns, date_column)

    def _tidied(self, columns: list[str], date_column: int) -> Table:
        copy = self._workspace.new_path("tidy")
        tidier = Tidier(self.header, self._dialect, date_column)
        with copy.open("w", encoding="utf-8", newline="") as output, explaining_damage(self._name):
            writer = csv.writer(output)
            writer.writerow(["line", "title", *columns])
            writer.writerows(tidier.data_rows(self._lines()))
        rows = _read_csv(copy, ["line", "title", *columns], ",", is_gzip=False)
        located = f"(select *, 'line ' || line as place, concat(title) as section from {rows})"
        return Table(self.header, located, ("VARCHAR",) * len(columns), tidier.notes())

    def _open(self) -> gzip.GzipFile | io.BufferedReader:
        return gzip.GzipFile(self._path) if self._is_gzip else self._path.open("rb")

    def _lines(self) -> Generator[str, None, None]:
        """Decoded lines, whatever ends them. A stray byte in UTF-8 is taken for Windows-1252."""
        size, characters, number = self._path.stat().st_size, 0, 0
        errors = "capaxis-windows-1252" if self._encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(self._open(), self._encoding, errors) as text:
            while line := text.readline(MAX_LINE_CHARACTERS + 1):
                number += 1
                characters += len(line)
                if len(line) > MAX_LINE_CHARACTERS:
                    # Where a file opens with such a line, it is rather JSON or a web page.
                    raise (InputError if number > 1 else NotDataError)(
                        f"{self._name}, line {number}: over {MAX_LINE_CHARACTERS:,} characters, "
                        "which is the limit. Save it as CSV, with one row a line."
                    )
                if number % 100 == 0:
                    require_modest_expansion(self._name, size, characters)
                yield line.lstrip("\ufeff\x1a")


def _read_csv(path: Path, columns: list[str], delimiter: str, *, is_gzip: bool) -> str:
    """Every column as text and nothing guessed: DuckDB's sniffer misreads codes and dates."""
    types = ", ".join(f"{column}: 'varchar'" for column in columns)
    return f"""read_csv(
        {file_literal(path)}, columns = {{{types}}}, delim = {literal(delimiter)},
        quote = '"', escape = '"', header = true, auto_detect = false, strict_mode = true,
        hive_partitioning = false, compression = '{"gzip" if is_gzip else "none"}'
    )"""


def _encoding_of(start: bytes, name: str) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" not in start:
        return "utf-8-sig"
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes) and any(start):
            return encoding
    raise NotDataError(
        f"{name} is in no format that capaxis reads. Give CSV, Parquet, .sas7bdat, .dta or .xlsx."
    )


def _why_no_table(head: list[str]) -> str:
    text = "".join(head).strip()
    if not text:
        return "is empty. Download or export it again."
    if text.lower().startswith(("<!doctype", "<html")):
        return "is a web page. Download the file itself."
    return (
        f"has no row of column names with data below it, in its first {MAX_HEADER_LINE} lines. "
        "Save it as CSV with a header."
    )
