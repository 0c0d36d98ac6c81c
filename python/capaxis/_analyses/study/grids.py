"""The points p at which a bridge is measured, and how the stretches between them are named."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from capaxis._stats.arrays import Array
from capaxis.errors import InputError


@dataclass(frozen=True)
class BinWords:
    """How a stretch of the axis is called in a table, a sentence and a chart."""

    heading: str
    preposition: str
    axis_label: str


class Grid(ABC):
    """A bin is the stretch between two of the grid's points."""

    @abstractmethod
    def __len__(self) -> int:
        """The number of points, both ends included."""

    @property
    @abstractmethod
    def line_style(self) -> Literal["solid", "markers"]: ...

    @property
    @abstractmethod
    def bin_words(self) -> BinWords: ...

    @abstractmethod
    def shares(self, realized: Array) -> Array:
        """Each point's p (L,), given the realized shares (T, L) of some dates."""

    @abstractmethod
    def bin_edges(self, asked: Sequence[float] | None = None) -> Array:
        """The positions of the points that bound the bins, both ends included."""

    @abstractmethod
    def bin_names(self, edges: Array) -> list[str]:
        """A name for each bin, given the p of their edges."""

    @abstractmethod
    def bin_ticks(self, edges: Array) -> list[str]:
        """Shorter names, for a chart."""


@dataclass(frozen=True)
class FixedGrid(Grid):
    """The same p on every date, from 0 to 1."""

    points: tuple[float, ...]

    @classmethod
    def even(cls, n_points: int) -> "FixedGrid":
        """The paper's grid."""
        return cls(tuple(np.arange(n_points) / (n_points - 1)))

    def __len__(self) -> int:
        return len(self.points)

    @property
    def line_style(self) -> Literal["solid"]:
        return "solid"

    @property
    def bin_words(self) -> BinWords:
        return BinWords("Bin of p", "at p =", "End of bin (% of cap)")

    def shares(self, realized: Array) -> Array:
        return np.array(self.points)

    def bin_edges(self, asked: Sequence[float] | None = None) -> Array:
        """By default, the bins are tenths of the market."""
        last = len(self) - 1
        if asked is None:
            return np.unique(np.linspace(0, last, 11).round().astype(int))
        try:
            shares = np.array(asked, dtype=float).reshape(-1)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"--edges must be numbers, such as 0.25,0.5,0.9, not {asked!r}."
            ) from error
        points = np.abs(shares[:, None] - self.points).argmin(axis=1)
        for share, point in zip(shares, points, strict=True):
            if not abs(self.points[point] - share) < 1e-9:
                raise InputError(
                    f"The edge {share:g} is not on the grid, which runs from 0 to 1 in steps of "
                    f"{self.points[1]:g}. Give grid points."
                )
        edges = np.unique([0, *points, last])
        if len(edges) < 3:
            raise InputError("--edges needs a point between 0 and 1, such as 0.5.")
        return edges

    def bin_names(self, edges: Array) -> list[str]:
        return [f"{start:g} to {end:g}" for start, end in pairwise(edges)]

    def bin_ticks(self, edges: Array) -> list[str]:
        return [f"{100 * end:g}" for end in edges[1:]]


@dataclass(frozen=True)
class BucketGrid(Grid):
    """A point after each portfolio, at the share of the market that it and those before it hold."""

    names: tuple[str, ...]
    ticks: tuple[str, ...]
    words: BinWords

    def __len__(self) -> int:
        return len(self.names) + 1

    @property
    def line_style(self) -> Literal["markers"]:
        return "markers"

    @property
    def bin_words(self) -> BinWords:
        return self.words

    def shares(self, realized: Array) -> Array:
        return np.asarray(realized.mean(axis=0))

    def bin_edges(self, asked: Sequence[float] | None = None) -> Array:
        if asked is not None:
            raise InputError(
                "On a bridge of deciles or other portfolios, the bins are the portfolios "
                "themselves. Drop --edges."
            )
        return np.arange(len(self))

    def bin_names(self, edges: Array) -> list[str]:
        return list(self.names)

    def bin_ticks(self, edges: Array) -> list[str]:
        return list(self.ticks)


SIZE_DECILES = BucketGrid(
    names=tuple(f"D{decile}" for decile in range(10, 0, -1)),
    ticks=tuple(map(str, range(10, 0, -1))),
    words=BinWords("Decile", "in decile", "Size decile, largest first"),
)
