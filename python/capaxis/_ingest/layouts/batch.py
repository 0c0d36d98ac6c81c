"""A file once it is in our columns: what the checks judge and the store merges."""

from dataclasses import dataclass
from pathlib import Path

from capaxis._ingest.base.options import LoadOptions
from capaxis._store.manifest import Source


@dataclass(frozen=True)
class Batch:
    """One file's rows, and what the account says of them."""

    table: str
    source: Source
    rows: str  # a relation
    row_count: int
    by_year: dict[int, Path]  # a daily table's files
    asides: str  # a relation that also has the columns beyond the raw table's
    has_delistings: bool
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    options: LoadOptions
    lacks: tuple[str, ...] = ()  # raw columns that the file does not have
    notices: tuple[str, ...] = ()  # guesses to report once, unlike doubts, which results repeat
    incomplete: str | None = None  # why its rows can only correct stored ones

    @property
    def needs_returns(self) -> bool:
        """Whether it is a panel that has prices in their place."""
        return self.table.startswith("panel_") and "ret" in self.lacks and "price" not in self.lacks
