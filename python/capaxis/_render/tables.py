"""What a table holds and how its numbers are rounded, whatever it is printed on."""

import datetime
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from capaxis._render.text import printable

MISSING = "–"  # noqa: RUF001
_STAR_LEVELS = (0.05, 0.01, 0.001)


@dataclass(frozen=True)
class Column:
    """One field of a table's frame, as it is shown."""

    field: str
    heading: str
    format: str = ""
    """Empty for text and dates; "p" for a p-value; else Python's, such as ",.1f" or ".1%"."""
    stars: str | None = None
    """The field whose p-value earns a star below each of 5%, 1% and 0.1%. Null earns none."""
    tex: str | None = None
    """The heading as LaTeX source, where it has mathematics. Never a user's text."""

    @property
    def is_numeric(self) -> bool:
        return bool(self.format)


@dataclass(frozen=True)
class Cell:
    text: str
    stars: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """A frame of unrounded numbers, and how to show it. All text is plain."""

    name: str
    """A file's stem, such as "diagnose": unique among a result's tables, never a user's text."""
    title: str
    frame: pd.DataFrame
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()
    group: str | None = None
    """The field whose value heads each run of rows, such as "Panel A. Largest footprints"."""
    is_detail: bool = False
    """Shown in the report only."""

    def groups(self) -> list[tuple[str, list[list[Cell]]]]:
        """Each run of rounded rows under its heading, which is empty without a ``group``."""
        records = self.frame.to_dict("records")
        runs = groupby(records, lambda record: record[self.group] if self.group else "")
        return [
            (printable(str(heading)), [[_cell(row, c) for c in self.columns] for row in rows])
            for heading, rows in runs
        ]


def is_missing(value: object) -> bool:
    return not isinstance(value, list | tuple | dict | np.ndarray) and bool(pd.isna(value))


def as_text(value: object) -> str:
    """A value that is present, unrounded. Midnight is shown as its date."""
    if isinstance(value, datetime.datetime) and value.tzinfo is None:
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _cell(record: dict[str, object], column: Column) -> Cell:
    value = record[column.field]
    if is_missing(value):
        return Cell(MISSING)
    p_value = record[column.stars] if column.stars else None
    stars = sum(p_value < level for level in _STAR_LEVELS) if isinstance(p_value, float) else 0
    return Cell(_rounded(value, column.format), "*" * stars)


def _rounded(value: object, spec: str) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not spec or not isinstance(value, int | float | np.number):
        return printable(as_text(value))
    if spec == "p":
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    text = format(int(value) if spec.endswith("d") else value, spec)
    is_zero = not text.strip("+-0.%")
    return text.removeprefix("-") if is_zero else text
