"""Charts as matplotlib figures, sized for a manuscript's page."""

import re
import textwrap
import warnings
from collections.abc import Callable
from itertools import cycle, pairwise
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from capaxis._render import colours
from capaxis._render.charts import Bars, Chart, HeatMap, Line, Panel, Points
from capaxis._render.colours import Palette
from capaxis._render.placement import placed_names
from capaxis._render.text import SYNTHETIC, printable

_WIDTH_INCHES = 6.5
_CHARACTERS_ACROSS = 112
_ROW_INCHES = {1: 2.7, 2: 2.2, 3: 1.5}  # by the number of columns
_CATEGORY_WIDTH = 22
_TITLE_WIDTH = 90
_MONTH_STEPS = (1, 3, 6, 12, 24, 60, 120, 240, 600)
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",  # ships with matplotlib, and sits well beside TeX
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": colours.GRID,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "text.usetex": False,
}
_LINE_STYLES: dict[str, dict[str, Any]] = {
    "solid": {},
    "dashed": {"linestyle": "--"},
    "dotted": {"linestyle": ":"},
    "markers": {"marker": "o", "markersize": 3},
    "steps": {"drawstyle": "steps-post"},
}


def draw(
    chart: Chart,
    is_synthetic: bool,
    *,
    palette: Palette | None = None,
    has_title: bool = True,
    new_figure: Callable[..., Figure] = Figure,
) -> Figure:
    """Draw ``chart``. Leave the title out where a caption will give it."""
    palette = palette or Palette()
    rows = ceil(len(chart.panels) / chart.columns)
    heading = [SYNTHETIC] if is_synthetic else []
    heading += _title_lines(chart.title) if has_title else []
    with matplotlib.rc_context(_STYLE):
        size = (_WIDTH_INCHES, rows * _ROW_INCHES[chart.columns] + 0.5 + 0.2 * len(heading))
        figure = new_figure(figsize=size, layout="constrained")
        grid = figure.subplots(rows, chart.columns, squeeze=False, sharey=chart.shares_y)
        legend: dict[str, Artist] = {}
        for axes, panel in zip(grid.flat, chart.panels, strict=False):
            legend |= _draw_panel(axes, panel, palette, chart.heat_limit)
            _label(axes, panel, chart)
            _set_ticks(axes, panel, chart.columns)
        for axes in grid.flat[len(chart.panels) :]:
            axes.remove()
        _add_keys(figure, chart, legend)
        if heading:
            figure.suptitle("\n".join(heading), fontsize=10)
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write a file of the type that its suffix names, with the embedded fonts that journals ask."""
    with matplotlib.rc_context({**_STYLE, "pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path, dpi=200)


def _draw_panel(axes: Axes, panel: Panel, palette: Palette, heat_limit: float) -> dict[str, Artist]:
    """Draw the marks, and return an artist for each label."""
    artists = {}
    markers = cycle("os^D")
    for mark in panel.marks:
        if isinstance(mark, Line):
            artists[mark.label] = _line(axes, mark, palette.of(mark))
        elif isinstance(mark, Points):
            artists[mark.label] = _points(axes, mark, palette.of(mark), next(markers))
        elif isinstance(mark, Bars):
            artists[mark.label] = _bars(axes, mark, palette.of(mark), panel)
        else:
            _heat_map(axes, mark, heat_limit)
    for height in panel.y_rules:
        axes.axhline(height, color=colours.RULE, linewidth=0.7, zorder=1.5)
    if panel.has_diagonal:
        axes.axline((0, 0), slope=1, color=colours.RULE, linewidth=0.7, zorder=0.9)
    for name in placed_names(panel):
        axes.annotate(
            _plain(name.text),
            (name.x, name.y),
            xytext=(4 * name.side, 4.5 * name.rise),
            textcoords="offset points",
            ha="left" if name.side > 0 else "right",
            va="center",
            fontsize=8,
        )
    return artists


def _line(axes: Axes, mark: Line, colour: str) -> Artist:
    x = np.asarray(mark.x)
    if mark.lower is not None and mark.upper is not None:
        step: Any = "post" if mark.style == "steps" else None
        axes.fill_between(x, mark.lower, mark.upper, color=colour, alpha=0.16, lw=0, step=step)
    return axes.plot(x, np.asarray(mark.y), color=colour, **_LINE_STYLES[mark.style])[0]


def _points(axes: Axes, mark: Points, colour: str, marker: str) -> Artist:
    return axes.scatter(
        mark.x,
        mark.y,
        s=3 if mark.is_cloud else 18,
        color=colour,
        marker=marker,
        alpha=0.5 if mark.is_cloud else 0.8,
        linewidths=0,
        rasterized=mark.is_cloud,
        zorder=3,
    )


def _bars(axes: Axes, mark: Bars, colour: str, panel: Panel) -> Artist:
    siblings = [other for other in panel.marks if isinstance(other, Bars)]
    width = 0.8 / len(siblings)
    ticks = np.arange(len(mark.categories))
    x = ticks - 0.4 + width * (siblings.index(mark) + 0.5)
    bars = axes.bar(x, mark.y, width, color=colour)
    if mark.lower is not None and mark.upper is not None:
        axes.vlines(x, mark.lower, mark.upper, color=colours.INK, linewidth=0.8)
    axes.set_xticks(ticks, [_plain(category, _CATEGORY_WIDTH) for category in mark.categories])
    axes.grid(visible=False, axis="x")
    return bars.patches[0]


def _heat_map(axes: Axes, mark: HeatMap, limit: float) -> None:
    scale = LinearSegmentedColormap.from_list("alpha", colours.DIVERGING)
    x, y, z = map(np.asarray, (mark.x, mark.y, mark.z))
    axes.pcolormesh(x, y, z, cmap=scale, vmin=-limit, vmax=limit, rasterized=True)
    axes.grid(visible=False)


def _label(axes: Axes, panel: Panel, chart: Chart) -> None:
    """Name the axes, but not where a neighbour already does."""
    index = chart.panels.index(panel)
    room = _CHARACTERS_ACROSS // chart.columns
    below = chart.panels[index + chart.columns :][:1]
    axes.set_title(_plain(panel.title, room))
    if not below or below[0].x_label != panel.x_label:
        axes.set_xlabel(_plain(panel.x_label, room))
    if index % chart.columns == 0 or chart.panels[index - 1].y_label != panel.y_label:
        axes.set_ylabel(_plain(panel.y_label, int(20 * _ROW_INCHES[chart.columns])))


def _set_ticks(axes: Axes, panel: Panel, columns: int) -> None:
    """Few and round, and never overlapping."""
    axes.yaxis.set_major_locator(ticker.MaxNLocator(8 - columns, steps=[1, 2, 5, 10]))
    if all(isinstance(mark, Line) and mark.style != "markers" for mark in panel.marks):
        axes.set_xmargin(0)
    if isinstance(bars := panel.marks[0], Bars):
        lengths = [min(len(category), _CATEGORY_WIDTH) for category in bars.categories]
        crowding = max(map(sum, pairwise([0, *lengths]))) / 2 + 0.5  # from one tick to the next
        if crowding * len(lengths) > 0.9 * _CHARACTERS_ACROSS / columns:
            for tick in axes.get_xticklabels():
                tick.set(rotation=40, ha="right", rotation_mode="anchor")
    elif isinstance(axes.xaxis.get_major_locator(), dates.AutoDateLocator):
        _set_date_ticks(axes, most=9 // columns)
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(10 // columns, steps=[1, 2, 5, 10]))


def _set_date_ticks(axes: Axes, most: int) -> None:
    months_apart = np.ptp(axes.get_xlim()) / 30.4 / most
    step = next((step for step in _MONTH_STEPS if step >= months_apart), _MONTH_STEPS[-1])
    if step < 12:
        axes.xaxis.set_major_locator(dates.MonthLocator(range(1, 13, step)))
    else:
        axes.xaxis.set_major_locator(dates.YearLocator(step // 12))
    axes.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m" if step < 12 else "%Y"))


def _add_keys(figure: Figure, chart: Chart, legend: dict[str, Artist]) -> None:
    """One legend and one colour bar for all panels."""
    labels = chart.legend
    if labels:
        # A legend drops a label that starts with an underscore.
        texts = [f" {_plain(label, 60)}" for label in labels]
        columns = max(1, min(len(texts), _CHARACTERS_ACROSS // (max(map(len, texts)) + 7)))
        handles = [legend[label] for label in labels]
        figure.legend(handles, texts, loc="outside lower center", ncols=columns, handletextpad=0.4)
    heat_map = chart.panels[0].marks[0]
    if isinstance(heat_map, HeatMap):
        mesh = figure.axes[0].collections[0]
        figure.colorbar(mesh, ax=figure.axes, label=_plain(heat_map.label), aspect=30)


def _title_lines(title: str) -> list[str]:
    """A long title breaks between its subject and its setting."""
    parts = re.split("(?<=:) ", title, maxsplit=1) if len(title) > _TITLE_WIDTH else [title]
    return [line for part in parts for line in _plain(part, _TITLE_WIDTH).split("\n")]


def _plain(text: str, width: int = 60) -> str:
    """Wrapped, and never read as mathematics."""
    return textwrap.fill(printable(text), width).replace("$", r"\$")
