"""What the checks may ask of the store."""

from collections.abc import Sequence
from typing import Protocol

from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.checks.calendar import Calendar
from capaxis._store.manifest import RawFile


class StoredRows(Protocol):
    """The raw tables as they will be if the load goes through."""

    workspace: Workspace

    @property
    def still_lost(self) -> Sequence[RawFile]:
        """The files that are missing or damaged."""

    def parts(self, table: str) -> list[str]:
        """The years of a table of stock rows."""

    def rows(self, table: str, *parts: str) -> str:
        """A relation of the table's rows."""

    def calendar(self) -> Calendar:
        """The stock rows, counted by date."""

    def days(self, *years: int) -> str:
        """A relation of the stock rows in their common columns, in these years or in all."""
