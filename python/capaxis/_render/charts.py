"""What a chart shows, whichever library draws it. All text is plain.

A mark's colour follows its ``model`` if it has one, and otherwise its ``label``. Marks that share
a label share a legend entry, and an empty label has none.
"""

from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Line:
    """A curve over numbers or dates, with a shaded band if ``lower`` and ``upper`` are given."""

    label: str
    x: ArrayLike
    y: ArrayLike
    model: str | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    style: Literal["solid", "dashed", "dotted", "markers", "steps"] = "solid"


@dataclass(frozen=True, eq=False)
class Points:
    """A scatter. Each point's name shows on hover, and those in ``annotated`` are printed."""

    label: str
    x: ArrayLike
    y: ArrayLike
    model: str | None = None
    names: tuple[str, ...] = ()
    annotated: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Bars:
    """A bar for each category, with whiskers. A panel's bars share categories, side by side."""

    label: str
    categories: tuple[str, ...]
    y: ArrayLike
    model: str | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class HeatMap:
    """``z[i, j]`` at ``y[i]`` and ``x[j]``, on one scale around zero for the whole chart."""

    label: str  # of the colour bar
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike


Mark = Line | Points | Bars | HeatMap


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes."""

    x_label: str
    y_label: str
    marks: tuple[Mark, ...]
    title: str = ""
    y_rules: tuple[float, ...] = ()
    """Heights of horizontal reference lines."""
    has_diagonal: bool = False
    """Whether to draw the 45-degree line."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels in a grid, under one title."""

    name: str
    """A file's stem, such as "curves": unique among a result's charts, never a user's text."""
    title: str
    panels: tuple[Panel, ...]
    notes: tuple[str, ...] = ()
    shares_y: bool = True
