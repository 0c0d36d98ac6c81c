"""Copy a workbook's sheets to CSV, in which a line's number is its row's."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.base.limits import MAX_WORKSHEET_CELLS
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.read.containers import explaining_any_failure
from capaxis._ingest.read.table import NotDataError
from capaxis.errors import InputError


@dataclass(frozen=True)
class _Worksheet:
    title: str
    is_visible: bool
    rows: Callable[[], Iterable[Sequence[object]]]


def convert_to_csv(
    path: Path, name: str, workspace: Workspace, title: str | None, *, is_xlsx: bool
) -> dict[str, Path]:
    """A copy of the worksheet with this title, or of each visible one, by title."""
    copies = {}
    with explaining_any_failure(name), path.open("rb") as stream:
        sheets = list(_xlsx_sheets(stream) if is_xlsx else _other_sheets(stream, name))
        if title is None:
            chosen = [sheet for sheet in sheets if sheet.is_visible]
        else:
            chosen = [s for s in sheets if s.title.strip().casefold() == title.strip().casefold()]
            if not chosen:
                raise InputError(
                    f"{name} has no sheet {quoted(title)}. Choose from: "
                    f"{listed((quoted(sheet.title) for sheet in sheets), 30)}."
                )
        for sheet in chosen:
            copies[sheet.title] = copy = workspace.new_path("worksheet")
            # The byte order mark keeps --encoding from being applied to the copy.
            with copy.open("w", encoding="utf-8-sig", newline="") as output:
                csv.writer(output).writerows(_rectangle(sheet.rows(), name))
    return copies


def _xlsx_sheets(stream: IO[bytes]) -> Iterator[_Worksheet]:
    """openpyxl keeps an error such as #DIV/0!, which calamine reads as an empty cell."""
    import openpyxl

    for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        rows = partial(sheet.iter_rows, values_only=True)
        yield _Worksheet(sheet.title, sheet.sheet_state == "visible", rows)


def _other_sheets(stream: IO[bytes], name: str) -> Iterator[_Worksheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(stream)
    except CalamineError as error:  # Word's old files begin as Excel's do
        raise NotDataError(
            f"{name} is no workbook, is damaged or has a password. Save it as .xlsx or CSV."
        ) from error

    def rows(title: str) -> Iterable[Sequence[object]]:
        return workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)

    for sheet in workbook.sheets_metadata:
        is_visible = sheet.visible == SheetVisibleEnum.Visible
        yield _Worksheet(sheet.name, is_visible, partial(rows, sheet.name))


def _rectangle(rows: Iterable[Sequence[object]], name: str) -> Iterator[list[object]]:
    """The rows up to the last value, all as wide as the widest. An empty cell may have a colour."""
    held, width = {}, 1
    for number, row in enumerate(rows):
        cells = [" ".join(cell.splitlines()) if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] in (None, ""):
            cells.pop()
        if cells:
            held[number], width = cells, max(width, len(cells))
            if (number + 1) * width > MAX_WORKSHEET_CELLS:
                raise InputError(
                    f"{name} spans over {MAX_WORKSHEET_CELLS:,} cells by row {number + 1:,}, which "
                    "is the limit for a worksheet. Save it as CSV."
                )
    for number in range(max(held, default=-1) + 1):
        cells = held.get(number, [])
        yield cells + [None] * (width - len(cells))
