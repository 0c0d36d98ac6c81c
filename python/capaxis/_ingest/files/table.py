"""What every kind of file becomes."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from capaxis._ingest.account import listed, quoted
from capaxis._ingest.limits import MAX_COLUMNS
from capaxis.errors import InputError


class NotDataError(InputError):
    """A file holds nothing that `load` knows. In a folder or an archive it is skipped."""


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

    def __post_init__(self) -> None:
        if len(self.names) > MAX_COLUMNS:
            raise InputError(
                f"{self.file_name} has over {MAX_COLUMNS:,} columns, which is the limit. "
                "Save it with fewer, or in long form."
            )

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(name_key, self.names))

    @property
    def is_synthetic(self) -> bool:
        return self.has("synthetic") or "SYNTHETIC" in self.preamble

    def has(self, *names: str) -> bool:
        return all(name_key(name) in self.keys for name in names)

    def find(self, *spellings: str) -> int | None:
        """The position of the column with the first of these names that the file has."""
        for name in spellings:
            wanted = name_key(name)
            alike = [i for i, key in enumerate(self.keys) if key == wanted]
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


@dataclass(frozen=True)
class Table:
    """A file's rows as a DuckDB relation.

    Its columns are `c0`, `c1`, ... in the header's order, so that no name from a file enters SQL;
    `place`, such as "line 12"; and `section`, the title above the row's block.
    """

    header: Header
    relation: str
    types: tuple[str, ...]
    notes: tuple[str, ...] = ()


class Sheet(ABC):
    """An opened file, of which only the header has been read."""

    header: Header

    def check_ending(self) -> tuple[str, ...]:
        """Refuse or warn of a cut-off file, where its format would not have told already."""
        return ()

    @abstractmethod
    def readings(self, date_column: int) -> Iterator[Table]:
        """The rows, the quickest way first; the next is tried if DuckDB stumbles on one.

        ``date_column`` tells a row of data from a title, a note or a total.
        """
