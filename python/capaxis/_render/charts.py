"""What a chart shows, whichever library draws it. All text is plain.

A mark's look follows its ``model`` if it has one, and otherwise its ``label``. Marks that share
a label share a legend entry, and an empty label has none.
"""

from dataclasses import dataclass
from math import ceil
from typing import Literal

import numpy as np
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
    is_faint: bool = False
    """Drawn pale, so that the others stand out."""


@dataclass(frozen=True, eq=False)
class Points:
    """A scatter. Each point's name shows on hover, and those in ``annotated`` are printed."""

    label: str
    x: ArrayLike
    y: ArrayLike
    model: str | None = None
    names: tuple[str, ...] = ()
    annotated: tuple[str, ...] = ()
    is_faint: bool = False
    """Drawn hollow and grey, so that the others stand out."""

    @property
    def is_cloud(self) -> bool:
        """Whether there are so many points that they are drawn small, losing their shape.

        Points with a label keep it: in grey, nothing else tells them from their neighbours.
        """
        return not self.label and np.size(self.x) > 400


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
    x_rules: tuple[float, ...] = ()
    has_diagonal: bool = False
    """Whether to draw the 45-degree line."""
    y_categories: tuple[str, ...] = ()
    """Names for the heights 0, 1, 2 and so on, from the top down, as in a matrix of dots."""

    @property
    def lines(self) -> list[Line]:
        return [mark for mark in self.marks if isinstance(mark, Line)]


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels in a grid, under one title."""

    name: str
    """A file's stem, such as "curves": unique among a result's charts, never a user's text."""
    title: str
    panels: tuple[Panel, ...]
    notes: tuple[str, ...] = ()
    shares_y: bool = True
    shares_x: bool = False
    is_stacked: bool = False
    """Whether the panels stand in one column, over one horizontal axis."""

    @property
    def columns(self) -> int:
        """Panels in a row of the grid."""
        count = 1 if self.is_stacked else len(self.panels)
        return {1: 1, 2: 2, 3: 3, 4: 2, 5: 3, 6: 3, 9: 3}.get(count, 4)

    @property
    def rows(self) -> int:
        return ceil(len(self.panels) / self.columns)

    @property
    def shares_labels(self) -> bool:
        """Whether the grid has several rows and columns, and one pair of labels serves them all."""
        labels = {(panel.x_label, panel.y_label) for panel in self.panels}
        return min(self.rows, self.columns) > 1 and len(labels) == 1

    @property
    def overlays_curves(self) -> bool:
        """Whether any panel has several curves, which colour alone must not tell apart."""
        return any(len(panel.lines) > 1 for panel in self.panels)

    @property
    def heat_limit(self) -> float:
        """The largest magnitude in any heat map."""
        marks = (mark for panel in self.panels for mark in panel.marks)
        values = (np.asarray(mark.z, dtype=float) for mark in marks if isinstance(mark, HeatMap))
        return max((float(np.nanmax(np.abs(z), initial=0)) for z in values), default=0) or 1

    @property
    def legend(self) -> list[str]:
        """The labels that need explaining: none where each panel holds a single series."""
        labels = [
            [mark.label for mark in panel.marks if mark.label and not isinstance(mark, HeatMap)]
            for panel in self.panels
        ]
        if all(len(set(own)) < 2 for own in labels) and all(panel.title for panel in self.panels):
            return []
        return list(dict.fromkeys(label for own in labels for label in own))
