"""Charts as matplotlib figures, sized for a manuscript's page."""

import re
import warnings
from collections.abc import Callable, Iterable
from itertools import cycle, pairwise
from math import ceil
from pathlib import Path
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib import dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpecBase
from matplotlib.lines import Line2D

from capaxis._render import colours
from capaxis._render.charts import Bars, Chart, HeatMap, Line, Panel, Points
from capaxis._render.colours import Palette, Stroke, marked_points
from capaxis._render.fonts import add_fallback_fonts, pdf_font_type
from capaxis._render.placement import placed_names
from capaxis._text import SYNTHETIC, wrapped
from capaxis.errors import InputError

_WIDTH_INCHES = 6.5
_CHARACTERS_ACROSS = 112
_ROW_INCHES = {1: 2.7, 2: 2.2, 3: 1.5, 4: 1.45}  # by the number of columns
_KEY_LENGTH = 3.6  # in font sizes: enough to show a dash pattern on each side of the marker
_CATEGORY_WIDTH = 22
_CATEGORY_INCHES = 0.16
_STRIP_INCHES = 0.4  # for a category whose points are spread over its row
_FAINT = 0.3
_TITLE_WIDTH = 90
_MONTH_STEPS = (1, 3, 6, 12, 24, 60, 120, 240, 600)
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",  # ships with matplotlib, and sits well beside TeX
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,  # or matplotlib measures every tick again to place each title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": colours.GRID,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
_DENSE_STYLE: dict[Any, Any] = {
    "axes.titlesize": 9,
    "axes.titlepad": 3,
    "lines.linewidth": 0.95,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
}
_MARKERS = {  # matplotlib's code for each shape, and the size at which they all look alike
    "circle": ("o", 1.0),
    "square": ("s", 0.9),
    "triangle-up": ("^", 1.15),
    "triangle-down": ("v", 1.15),
    "diamond": ("D", 0.9),
    "cross": ("P", 1.25),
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
    heading = [SYNTHETIC] if is_synthetic else []
    heading += _title_lines(chart.title) if has_title else []
    heights = _row_inches(chart)
    # A notebook's first figure turns on the setting that shows figures. Made inside the block
    # below, it would lose that setting again, and no later figure would show.
    size = (_WIDTH_INCHES, sum(heights) + 0.5 + 0.2 * len(heading))
    figure = new_figure(figsize=size, layout="constrained")
    with matplotlib.rc_context(_STYLE | (_DENSE_STYLE if chart.columns > 3 else {})):
        cells = figure.add_gridspec(chart.rows, chart.columns, height_ratios=heights)
        grid = _subplots(cells, chart)
        legend = _draw_panels(grid, chart, palette or Palette())
        for axes, panel in zip(grid, chart.panels, strict=True):
            _label(axes, panel, chart, has_axis_labels=not chart.shares_labels)
            _set_ticks(axes, panel, chart, chart.columns)
        _add_legend_and_shared_labels(figure, chart, legend)
        _add_colour_bar(grid, chart)
        if heading:
            figure.suptitle("\n".join(heading), fontsize=10)
        add_fallback_fonts([figure])
    return figure


def draw_on(given: Axes | Iterable[Axes], chart: Chart, is_synthetic: bool) -> Figure:
    """Draw ``chart`` on a user's axes, in their style, and leave the rest of their figure alone."""
    grid = _one_for_each_panel(given, chart)
    legend = _draw_panels(grid, chart, Palette())
    for axes, panel in zip(grid, chart.panels, strict=True):
        _label(axes, panel, chart, has_axis_labels=True)
        _set_ticks(axes, panel, chart, max(chart.columns, 2))
        if is_synthetic:  # not in the title, which the user may well replace
            corner = {"xy": (0.99, 0.99), "xycoords": "axes fraction", "ha": "right", "va": "top"}
            axes.annotate(SYNTHETIC, fontsize="x-small", **corner)  # type: ignore[arg-type]
    if legend:
        grid[0].legend(legend.values(), legend, fontsize="small", handlelength=_KEY_LENGTH)
    _add_colour_bar(grid, chart)
    add_fallback_fonts(grid)
    figure = grid[0].get_figure(root=True)
    assert figure is not None
    return figure


def save(figure: Figure, file: Path | IO[bytes]) -> None:
    """Write the type that a path names, or else a PDF, with fonts embedded as journals ask."""
    kind = file.suffix[1:].lower() if isinstance(file, Path) else "pdf"
    style = _STYLE | {"pdf.fonttype": pdf_font_type(figure)}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `draw` has said so, with the fix
        figure.set_dpi(200)  # text is measured as it will be drawn, or long labels touch the edge
        if layout := figure.get_layout_engine():  # left on, it makes savefig draw everything twice
            layout.execute(figure)
            figure.set_layout_engine(None)
        # Without its date, a second run gives the same bytes.
        undated = {"metadata": {"CreationDate": None}} if kind == "pdf" else {}
        figure.savefig(file, format=kind, dpi=200, **undated)  # type: ignore[arg-type]


def _row_inches(chart: Chart) -> list[float]:
    usual = _ROW_INCHES[chart.columns]
    if not chart.is_stacked:
        return [max(usual, _STRIP_INCHES * len(chart.panels[0].y_categories))] * chart.rows
    return [_CATEGORY_INCHES * len(panel.y_categories) or 0.8 * usual for panel in chart.panels]


def _subplots(cells: GridSpecBase, chart: Chart) -> list[Axes]:
    shares_x = chart.is_stacked or chart.shares_x
    grid = list(cells.subplots(sharex=shares_x, sharey=chart.shares_y, squeeze=False).flat)
    for spare in grid[len(chart.panels) :]:
        spare.remove()
    return grid[: len(chart.panels)]


def _one_for_each_panel(given: Axes | Iterable[Axes], chart: Chart) -> list[Axes]:
    """The user's axes in reading order. A single subplot is divided among several panels."""
    count = len(chart.panels)
    grid = list(np.ravel(np.array(given, dtype=object)))
    if not all(isinstance(axes, Axes) for axes in grid):
        raise InputError("`ax` takes matplotlib axes, as in `figure, ax = pyplot.subplots()`.")
    if len(grid) == 1 < count and (cell := grid[0].get_subplotspec()):
        grid[0].set_axis_off()
        cells = cell.subgridspec(chart.rows, chart.columns, height_ratios=_row_inches(chart))
        return _subplots(cells, chart)
    if len(grid) < count:
        raise InputError(
            f"This figure has {count} panels, and `ax` holds {len(grid)} axes. Give one for each, "
            f"as in `figure, ax = pyplot.subplots({chart.rows}, {chart.columns})`."
        )
    return grid[:count]


def _draw_panels(grid: list[Axes], chart: Chart, palette: Palette) -> dict[str, Artist]:
    """Draw every panel's marks, and return the legend's entries."""
    artists: dict[str, Artist] = {}
    for axes, panel in zip(grid, chart.panels, strict=True):
        artists |= _draw_panel(axes, panel, chart, palette)
    # A legend drops a label that starts with an underscore.
    return {f" {_plain(label, 60)}": artists[label] for label in chart.legend}


def _draw_panel(axes: Axes, panel: Panel, chart: Chart, palette: Palette) -> dict[str, Artist]:
    """Draw the marks, and return an artist for each label."""
    artists = {}
    markers = cycle("os^DvP")
    for mark in panel.marks:
        if isinstance(mark, Line):
            artists[mark.label] = _line(axes, mark, palette.stroke(mark, chart), panel)
        elif isinstance(mark, Points):
            artists[mark.label] = _points(axes, mark, palette.of(mark), next(markers))
        elif isinstance(mark, Bars):
            artists[mark.label] = _bars(axes, mark, palette.of(mark), panel)
        else:
            _heat_map(axes, mark, chart.heat_limit)
    for label, artist in artists.items():  # for a user who makes a legend of their own
        artist.set_label(_plain(label))
    for height in panel.y_rules:
        axes.axhline(height, color=colours.RULE, linewidth=0.7, zorder=1.5)
    for place in panel.x_rules:
        axes.axvline(place, color=colours.RULE, linewidth=0.7, zorder=1.5)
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


def _line(axes: Axes, mark: Line, stroke: Stroke, panel: Panel) -> Artist:
    x, colour = np.asarray(mark.x), stroke.colour
    step: Any = "post" if mark.style == "steps" else None
    if mark.lower is not None and mark.upper is not None:
        axes.fill_between(x, mark.lower, mark.upper, color=colour, alpha=0.16, lw=0, step=step)
    [line] = axes.plot(x, np.asarray(mark.y), color=colour, drawstyle=step and "steps-post")
    if stroke.dashes:
        line.set_dashes(stroke.dashes)
    if stroke.marker:
        code, scale = _MARKERS[stroke.marker]
        line.set(
            marker=code,
            markevery=list(marked_points(mark, panel.lines)),
            markersize=2.6 * scale * line.get_linewidth(),
            markeredgewidth=0.5 * line.get_linewidth(),
            markerfacecolor="white" if stroke.is_hollow else colour,
        )
    if not mark.is_faint:
        return line
    key = Line2D([], [])  # the legend shows it at full strength
    key.update_from(line)
    line.set(alpha=_FAINT, zorder=1.8, label=_plain(mark.label))
    return key


def _points(axes: Axes, mark: Points, colour: str, marker: str) -> Artist:
    if mark.is_faint:
        return axes.scatter(mark.x, mark.y, 9, "none", edgecolors=colours.RULE, linewidths=0.5)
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


def _label(axes: Axes, panel: Panel, chart: Chart, *, has_axis_labels: bool) -> None:
    """Name the panel, and its axes where no neighbour already does."""
    index = chart.panels.index(panel)
    room = _CHARACTERS_ACROSS // chart.columns
    below = chart.panels[index + chart.columns :][:1]
    if panel.title:
        axes.set_title(_plain(panel.title, room))
    if not has_axis_labels:
        return
    if not below or below[0].x_label != panel.x_label:
        axes.set_xlabel(_plain(panel.x_label, room))
    if index % chart.columns == 0 or chart.panels[index - 1].y_label != panel.y_label:
        axes.set_ylabel(_plain(panel.y_label, int(20 * _ROW_INCHES[chart.columns])))


def _set_ticks(axes: Axes, panel: Panel, chart: Chart, columns: int) -> None:
    """Few and round, and never overlapping."""
    if names := panel.y_categories:
        axes.set_yticks(range(len(names)), [_plain(name) for name in names])
        axes.set_ylim(len(names) - 0.5, -0.5)
    else:
        axes.yaxis.set_major_locator(ticker.MaxNLocator(max(8 - columns, 5), steps=[1, 2, 5, 10]))
    marks = (mark for own in chart.panels for mark in own.marks)
    if all(isinstance(mark, Line) and mark.style != "markers" for mark in marks):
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
        axes.xaxis.set_major_locator(ticker.MaxNLocator(max(10 // columns, 3), steps=[1, 2, 5, 10]))


def _set_date_ticks(axes: Axes, most: int) -> None:
    months_apart = np.ptp(axes.get_xlim()) / 30.4 / most
    step = next((step for step in _MONTH_STEPS if step >= months_apart), _MONTH_STEPS[-1])
    if step < 12:
        axes.xaxis.set_major_locator(dates.MonthLocator(range(1, 13, step)))
    else:
        axes.xaxis.set_major_locator(dates.YearLocator(step // 12))
    axes.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m" if step < 12 else "%Y"))


def _add_legend_and_shared_labels(figure: Figure, chart: Chart, legend: dict[str, Artist]) -> None:
    x_label, size = None, matplotlib.rcParams["font.size"]
    if chart.shares_labels:
        x_label = _plain(chart.panels[0].x_label, _CHARACTERS_ACROSS)
        room = int(20 * chart.rows * _ROW_INCHES[chart.columns])
        if y_label := chart.panels[0].y_label:
            figure.supylabel(_plain(y_label, room), fontsize=size)
    if legend:
        most = max(1, _CHARACTERS_ACROSS // (max(map(len, legend)) + 10))
        rows = ceil(len(legend) / most)
        figure.legend(
            legend.values(),
            legend,
            loc="outside lower center",
            ncols=ceil(len(legend) / rows),
            handlelength=_KEY_LENGTH if chart.overlays_curves else 2,
            handletextpad=0.3,
            columnspacing=1.4,
            # The layout would put a shared label and the legend in one place, so they go together.
            title=x_label,
        )
    elif x_label:
        figure.supxlabel(x_label, fontsize=size)


def _add_colour_bar(grid: list[Axes], chart: Chart) -> None:
    if isinstance(heat_map := chart.panels[0].marks[0], HeatMap):
        mesh = grid[0].collections[-1]
        grid[0].figure.colorbar(mesh, ax=grid, label=_plain(heat_map.label), aspect=30)


def _title_lines(title: str) -> list[str]:
    """A long title breaks between its subject and its setting."""
    parts = re.split("(?<=:) ", title, maxsplit=1) if len(title) > _TITLE_WIDTH else [title]
    return [line for part in parts for line in _plain(part, _TITLE_WIDTH).split("\n")]


def _plain(text: str, width: int = 60) -> str:
    """Wrapped, and never read as mathematics."""
    return "\n".join(wrapped(text, width)).replace("$", r"\$")
