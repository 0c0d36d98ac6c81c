"""What a table holds and how its numbers are rounded, whatever it is printed on."""

import datetime
import re
from dataclasses import dataclass, replace
from itertools import groupby
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from capaxis._text import printable
from capaxis.errors import InputError

_MISSING = "\N{EN DASH}"
_STAR_LEVELS = (0.05, 0.01, 0.001)


class Spread(NamedTuple):
    """A column holds the field ``value`` for one value of the field ``across``: its heading."""

    value: str
    across: str


@dataclass(frozen=True)
class Column:
    """One field of a table's frame, as it is shown."""

    field: str
    heading: str
    format: str = ""
    """Empty for text and dates; "p" or ".2p" for a p-value; else Python's, such as ",.1f"."""
    stars: str | None = None
    """The field whose p-value earns a star below each of 5%, 1% and 0.1%. Null earns none."""
    tex: str | None = None
    """The heading as LaTeX source, where it has mathematics. Never a user's text."""
    spread: Spread | None = None
    """Set on each of a run of like columns, such as one for each model."""

    @property
    def is_numeric(self) -> bool:
        return bool(self.format)


@dataclass(frozen=True)
class Cell:
    text: str
    stars: str
    """Padded with spaces to the most in its column, so that digits line up."""


Row = tuple[Cell, ...]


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
    is_headline: bool = False
    """Shown in a terminal, even if it is not the first."""

    def rounded_to(self, digits: int) -> "Table":
        """The same table with this many decimal places in every column that has fractions."""
        if isinstance(digits, bool) or not isinstance(digits, Integral) or not 0 <= digits <= 15:
            raise InputError(f"digits is {digits!r}. Give a whole number from 0 to 15.")

        def rounded(column: Column) -> Column:
            if column.format.endswith("p"):  # with no decimals, a p-value would say nothing
                return replace(column, format=f".{max(digits, 1)}p")
            return replace(column, format=re.sub(r"\.\d+(?=[fe%])", f".{digits}", column.format))

        return replace(self, columns=tuple(map(rounded, self.columns)))

    def groups(self) -> list[tuple[str, list[Row]]]:
        """Each run of rounded rows under its heading, which is empty without a ``group``."""
        rows = zip(*(_cells(self.frame, column) for column in self.columns), strict=True)
        names = self.frame[self.group] if self.group else [""] * len(self.frame)
        headings = [printable(str(name)) for name in names]
        runs = groupby(zip(headings, rows, strict=True), key=lambda pair: pair[0])
        return [(heading, [row for _, row in pairs]) for heading, pairs in runs]


def is_missing(value: object) -> bool:
    return not isinstance(value, list | tuple | dict | np.ndarray) and bool(pd.isna(value))


def as_text(value: object) -> str:
    """A value that is present, unrounded. Midnight is shown as its date."""
    if isinstance(value, datetime.datetime) and value.tzinfo is None:
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _cells(frame: pd.DataFrame, column: Column) -> list[Cell]:
    stars = list(map(_stars, frame[column.stars].tolist())) if column.stars else [""] * len(frame)
    room = max(map(len, stars), default=0)
    return [
        Cell(_rounded(value, column.format), own.ljust(room))
        for value, own in zip(frame[column.field].tolist(), stars, strict=True)
    ]


def _stars(p_value: object) -> str:
    return "*" * sum(isinstance(p_value, float) and p_value < level for level in _STAR_LEVELS)


def _rounded(value: object, spec: str) -> str:
    if is_missing(value):
        return _MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not spec or not isinstance(value, int | float | np.number):
        return printable(as_text(value))
    if spec.endswith("p"):
        places = int(spec[1:-1] or 3)
        smallest = 1 / 10**places
        return f"<{smallest:.{places}f}" if value < smallest else f"{value:.{places}f}"
    text = format(int(value) if spec.endswith("d") else value, spec)
    is_zero = not text.strip("+-0.%")
    return text.lstrip("+-") if is_zero else text
