"""Many files with one header as one table, and a file's name as columns of its rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Self

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.read.dialect import MONTH_NAME
from capaxis._ingest.read.table import Sheet, SheetRows
from capaxis.errors import InputError

NAME_COLUMNS = ("filename", "file_stem", "file_date")

_EXTENSIONS = re.compile(
    r"(\.(csv|tsv|txt|dat|xls[xm]?|ods|parquet|pq|dta|sas7bdat|gz|bz2|xz|zip))+$", re.IGNORECASE
)
_MOST_FOLDERS = 3  # as in 2017/01/03/prices.csv
_DATE_PATTERNS = (  # the first that a name holds is taken
    r"(?:19|20)\d\d[-_.]\d\d?[-_.]\d\d?|\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d|\d{4}年\d\d?月\d\d?日",
    rf"\d\d?[-_. ]?{MONTH_NAME}[-_. ]?\d\d(?:\d\d)?",
    r"\d{8}",
    rf"(?:19|20)\d\d[-_]?(?:0[1-9]|1[0-2])|{MONTH_NAME}[-_. ]?\d{{4}}",
)


class Stack(Sheet):
    """Sheets of one shape, one below the other.

    ``added`` names each further column, and gives its value for each sheet.
    """

    def __init__(
        self,
        sheets: Sequence[Sheet],
        name: str,
        added: Mapping[str, Sequence[str]],
        workspace: Workspace,
    ) -> None:
        self._sheets, self._workspace = sheets, workspace
        self._added = list(added.values())
        first, tail = sheets[0].header, [values[0] for values in self._added]
        self.header = replace(
            first,
            file_name=name,
            names=(*first.names, *added),
            first_rows=tuple((*row, *tail) for row in first.first_rows),
        )

    def readings(self, date_column: int | None, *alike: Self) -> Iterator[SheetRows]:
        first, *others = self._sheets
        width = len(first.header.names)
        if date_column is not None and date_column >= width:
            date_column = None
        columns = [f"c{position}" for position in range(width)]
        columns += [
            f"{self._by_part(values)} as c{position}"
            for position, values in enumerate(self._added, width)
        ]
        names = self._by_part(_distinct_names(self._sheets))
        for rows in first.readings(date_column, *others):
            yield replace(
                rows,
                header=self.header,
                relation=f"(select {', '.join(columns)}, part, line, section from {rows.relation})",
                types=(*rows.types, *["VARCHAR"] * len(self._added)),
                place=f"concat_ws(', ', {names}, nullif({rows.place}, ''))"
                if others
                else rows.place,
            )

    def _by_part(self, values: Sequence[str]) -> str:
        """SQL for the value that belongs to a row's file."""
        variable = self._workspace.new_name("files")
        self._workspace.run(f"set variable {variable} = ?::varchar[]", list(values))
        return f"getvariable('{variable}')[part::bigint + 1]"


def _distinct_names(sheets: Sequence[Sheet]) -> list[str]:
    """The files' names, with as many of their folders as it takes to tell them apart."""
    for depth in range(_MOST_FOLDERS + 1):
        names = ["/".join((*s.folders, s.header.member_name)[-depth - 1 :]) for s in sheets]
        if len(set(names)) == len(names):
            break
    return names


def from_names(sheets: Sequence[Sheet], column: str) -> list[str]:
    """Each sheet's value of one of `NAME_COLUMNS`."""
    names = [sheet.header.member_name for sheet in sheets]
    if column == "filename":
        return names
    stems = [_EXTENSIONS.sub("", name) for name in names]
    if column == "file_stem":
        return stems
    # Folders count only if no file's own name has a date, so that a stray file is still refused.
    for depth in range(_MOST_FOLDERS + 1):
        paths = ((*sheet.folders, stem) for sheet, stem in zip(sheets, stems, strict=True))
        dates = [_dates_in("-".join(path[-depth - 1 :])) for path in paths]
        if any(dates):
            break
    return list(map(_only_date, sheets, dates))


def _only_date(sheet: Sheet, dates: Sequence[str]) -> str:
    if len(dates) == 1:
        return dates[0].replace("_", "-")
    found = f"several dates ({listed(map(quoted, dates))})" if dates else "no date"
    raise InputError(
        f"{sheet.header.file_name} has {found} in its name, and file_date needs one. Rename the "
        'file, or cut the date out of file_stem, as in --map "date=right(file_stem, 8)".'
    )


def _dates_in(name: str) -> list[str]:
    for pattern in _DATE_PATTERNS:
        if dates := re.findall(rf"(?<!\d)(?:{pattern})(?!\d)", name, re.IGNORECASE):
            return list(dict.fromkeys(dates))
    return []
