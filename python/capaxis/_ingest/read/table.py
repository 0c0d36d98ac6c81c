"""What every kind of file becomes."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.base.limits import MAX_WIDE_COLUMNS
from capaxis.errors import InputError

FIRST_ROWS = 10


class NotDataError(InputError):
    """A file holds nothing that `load` knows. In a folder or an archive it is skipped."""


def require_few_columns(name: str, count: int, most: int) -> None:
    if count > most:
        other_way = " If each column is a stock, use --wide." * (most < MAX_WIDE_COLUMNS)
        raise InputError(
            f"{name} has over {most:,} columns, which is the limit. "
            f"Save it with fewer, or with a row for each stock and date.{other_way}"
        )


def name_key(name: str) -> str:
    """A column's name without case, spaces or punctuation: `Mkt-RF` and `mkt_rf` are one."""
    return re.sub(r"[\W_]", "", name.casefold())


@dataclass(frozen=True)
class Header:
    """A file's column names, and the prose above them."""

    file_name: str
    names: tuple[str, ...]
    preamble: str = ""
    delimiter: str | None = None
    first_rows: tuple[tuple[str, ...], ...] = ()  # as text, with a cell for each name
    label_rows: tuple[tuple[str, ...], ...] = ()  # all the rows above a wide sheet's data
    member_name: str = ""  # the innermost name: of an archive's file, a worksheet or the file

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(name_key, self.names))

    @property
    def is_synthetic(self) -> bool:
        return self.has("synthetic") or "SYNTHETIC" in self.preamble

    def has(self, *names: str) -> bool:
        return all(name_key(name) in self._positions for name in names)

    def find(self, *spellings: str) -> int | None:
        """The position of the column with the first of these names that the file has."""
        for name in spellings:
            alike = self._positions.get(name_key(name), [])
            matches = [i for i in alike if self.names[i].lower() == name.lower()] or alike
            if len(matches) > 1:
                raise InputError(
                    f"{self.file_name} has {len(matches)} columns named {quoted(name)} (numbers "
                    f"{listed(i + 1 for i in matches)}). Remove or rename all but one."
                )
            if matches:
                return matches[0]
        return None

    def describe(self) -> str:
        return f"Its columns are {listed(map(quoted, self.names), 20)}."

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, key in enumerate(self.keys):
            positions[key].append(position)
        return dict(positions)


@dataclass(frozen=True)
class SheetRows:
    """A file's rows as a DuckDB relation.

    Its columns are `c0`, `c1`, ... in the header's order, so that no name from a file enters SQL;
    `section`, the title above the row's block; `part`, which counts from 0 the sheets that were
    read together; and `line`. From these last two, the SQL ``place`` makes a text such as
    "line 12", which only a bad cell needs. With ``is_columnar``, one column is cheap to read alone.
    """

    header: Header
    relation: str
    types: tuple[str, ...]
    place: str
    notes: tuple[str, ...] = ()
    is_columnar: bool = False


class Sheet(ABC):
    """An opened file, of which only the header has been read."""

    header: Header
    folders: tuple[str, ...] = ()  # those that it lies in, on disk and in an archive

    @property
    def shape(self) -> Hashable:
        """Sheets of one shape can be read together."""
        return self

    def check_ending(self) -> tuple[str, ...]:
        """Refuse or warn of a cut-off file, where its format would not have told already."""
        return ()

    @abstractmethod
    def readings(self, date_column: int | None, *alike: Self) -> Iterator[SheetRows]:
        """The rows, the quickest way first; the next is tried if DuckDB stumbles on one.

        ``date_column`` tells a row of data from a title, a note or a total. It is None if the
        file's name dates its rows. The rows of the ``alike`` sheets, which have this shape, follow.
        """
