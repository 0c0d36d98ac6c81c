"""Open one file, of whatever format, as the sheets that it holds."""

import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from capaxis._ingest.base.account import listed, printable, quoted
from capaxis._ingest.base.limits import MAX_WORKBOOK_BYTES
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.read import containers
from capaxis._ingest.read.dialect import is_long_enough_for_a_date, is_record
from capaxis._ingest.read.table import FIRST_ROWS, NotDataError, Sheet
from capaxis._ingest.read.text import TextRules, TextSheet
from capaxis._ingest.read.typed import ParquetSheet, convert_to_parquet
from capaxis._ingest.read.workbooks import convert_to_csv
from capaxis.errors import InputError

_MAX_NESTING = 2
_NOT_DATA = re.compile(
    r"(read.?me|licen[cs]e)(\.txt)?|.*\.(md|py|ipynb|r|do|sas|sql|log|tex|pdf|json)", re.IGNORECASE
)


@dataclass
class Findings:
    """What opening one call's files came across, besides their sheets."""

    skipped: list[str] = field(default_factory=list)  # a warning for each thing that is not data
    notes: list[str] = field(default_factory=list)
    formats: set[str] = field(default_factory=set)
    data_sheets: dict[str, list[str]] = field(default_factory=dict)  # of workbooks with several

    def offer_sheets(self, workbook: str) -> str:
        titles = self.data_sheets[workbook]
        return (
            f"{workbook} has several sheets of data: {listed(map(quoted, titles), 30)}. "
            f"Choose one, as in --sheet {shlex.quote(printable(titles[0]))}."
        )


@dataclass(frozen=True)
class Opener:
    """``sheet`` is the title of the one worksheet to read from any workbook."""

    workspace: Workspace
    rules: TextRules
    sheet: str | None
    findings: Findings

    def open(self, path: Path, name: str, member_name: str = "", depth: int = 0) -> list[Sheet]:
        """``name`` is for messages. ``member_name`` is the file's own, if it is in an archive."""
        try:
            with path.open("rb") as stream:
                file_format = containers.format_of(stream)
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}. Check the file.") from error
        if depth > _MAX_NESTING:
            raise InputError(f"{name} is packed over {_MAX_NESTING} times. Unpack it yourself.")
        with containers.explaining_damage(name):
            path = self.workspace.reachable(path)
            return self._open_as(file_format, path, name, member_name or name, depth)

    def _open_as(
        self, file_format: str, path: Path, name: str, member_name: str, depth: int
    ) -> list[Sheet]:
        workspace, most, is_gzip = self.workspace, self.rules.most_columns, file_format == "gzip"
        if file_format == "text" or (is_gzip and containers.is_gzipped_text(path, name)):
            self.findings.formats.add("text")
            return [TextSheet(path, name, member_name, workspace, self.rules, is_gzip=is_gzip)]
        if file_format == "parquet":
            return [ParquetSheet([path], name, member_name, workspace, most_columns=most)]
        if file_format in ("sas", "stata"):
            parts = convert_to_parquet(path, name, file_format, workspace, most)
            return [ParquetSheet(parts, name, member_name, workspace, most_columns=most)]
        if file_format == "zip":
            return self._open_zip(path, name, member_name, depth)
        if file_format == "xls":
            return self._open_workbook(path, name, member_name, is_xlsx=False)
        stream = containers.DECOMPRESSORS[file_format](path)
        copy = containers.unpack(stream, name, path.stat().st_size, workspace.new_path("unpacked"))
        return self.open(copy, name, member_name, depth + 1)

    def _open_zip(self, path: Path, name: str, member_name: str, depth: int) -> list[Sheet]:
        with containers.open_zip(path, name) as archive:
            parts = set(archive.namelist())
            is_xlsx = "xl/workbook.xml" in parts
            if is_xlsx or {"mimetype", "content.xml"} <= parts:  # or .ods
                if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                    raise InputError(
                        f"{name} unpacks to over {MAX_WORKBOOK_BYTES // 2**20} MB, which is the "
                        "limit for a workbook. Save it as CSV."
                    )
                return self._open_workbook(path, name, member_name, is_xlsx=is_xlsx)
            encoding = self.rules.encodings.given
            members = list(containers.zip_members(archive, name, self.workspace, encoding))
        if len(members) == 1:
            ((member, copy),) = members
            return place_in(member.parent, self.open(copy, name, printable(member.name), depth + 1))
        sheets = []
        for member, copy in members:
            inner = printable(member.name)
            try:
                require_name_of_data(inner)
                opened = self.open(copy, f"{name}/{inner}", inner, depth + 1)
                sheets += place_in(member.parent, opened)
            except NotDataError as error:
                self.findings.skipped.append(f"Skipped: {error}")
        return sheets

    def _open_workbook(
        self, path: Path, name: str, member_name: str, *, is_xlsx: bool
    ) -> list[Sheet]:
        """The chosen worksheet, or else all that hold data."""
        self.findings.formats.add("workbook")
        copies = convert_to_csv(path, name, self.workspace, self.sheet, is_xlsx=is_xlsx)
        if len(copies) == 1:
            ((title, copy),) = copies.items()
            name = f"{name}/{printable(title)}" if self.sheet else name
            return [TextSheet(copy, name, member_name, self.workspace, self.rules)]
        sheets: dict[str, Sheet] = {}
        for title, copy in copies.items():
            inner = printable(title)
            try:
                sheet = TextSheet(copy, f"{name}/{inner}", inner, self.workspace, self.rules)
            except NotDataError:
                continue
            if _holds_data(sheet):
                sheets[title] = sheet
        if notes := [quoted(title) for title in copies if title not in sheets]:
            if not sheets:
                raise NotDataError(
                    f"{name} has no sheet with column names and dated rows below them. "
                    f"Its sheets are {listed(notes, 30)}."
                )
            self.findings.notes.append(
                f"Skipped the sheets of {name} that hold no table of data: {listed(notes)}."
            )
        if len(sheets) > 1:
            self.findings.data_sheets[name] = list(sheets)
        return list(sheets.values())


def place_in(folder: PurePath, sheets: list[Sheet]) -> list[Sheet]:
    """Tell the sheets which folders they lie in, as a folder's name may date them."""
    for sheet in sheets:
        sheet.folders = (*map(printable, folder.parts), *sheet.folders)
    return sheets


def require_name_of_data(name: str) -> None:
    """Documents and programs in a folder or an archive are skipped, though they may quote rows."""
    if _NOT_DATA.fullmatch(name):
        raise NotDataError(f"{name} is not a data file.")


def _holds_data(sheet: Sheet) -> bool:
    """Whether a worksheet has dated figures, or a run of dates before its series start."""
    rows = sheet.header.first_rows
    dated = [row for row in rows if any(map(is_long_enough_for_a_date, row))]
    return any(map(is_record, dated)) or len(dated) > FIRST_ROWS / 2
