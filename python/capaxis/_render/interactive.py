"""Panels as the JSON that plotly.js draws, one plot for each so that a page can reflow them."""

import html
from collections.abc import Sequence
from math import ceil, isfinite
from typing import Any

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from capaxis._render import colours
from capaxis._render.charts import Bars, Chart, HeatMap, Line, Mark, Panel, Points
from capaxis._render.colours import Palette, Stroke, marked_points
from capaxis._render.placement import placed_names
from capaxis._text import SYNTHETIC, printable, wrapped

Json = dict[str, Any]

_HEAT_CELLS = 120  # along each axis; a screen shows no more, and the page stays small
_SYMBOLS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross")
_OUTLINES = {  # of each symbol, as an SVG path around the origin
    "circle": "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0Z",
    "square": "M-3.3-3.3H3.3V3.3H-3.3Z",
    "triangle-up": "M0-4L4 3H-4Z",
    "triangle-down": "M0 4L4-3H-4Z",
    "diamond": "M0-4.5L4.5 0L0 4.5L-4.5 0Z",
    "cross": "M-1.4-4H1.4V-1.4H4V1.4H1.4V4H-1.4V1.4H-4V-1.4H-1.4Z",
}
_LINE_PIXELS = 2
_FAINT = 0.3
_FAINT_MARKER = {"color": colours.RULE, "symbol": "circle-open", "size": 6}
_TICKS: dict[type, Json] = {
    Bars: {"type": "category", "showgrid": False},
    HeatMap: {"nticks": 4, "tickangle": 0},
}
_HOVER_NAME = "%{fullData.name}<br>"
_NO_SIDE_BOX = "<extra></extra>"  # which a small panel would cut off


def panel_json(panel: Panel, chart: Chart, palette: Palette, is_synthetic: bool) -> Json:
    """``data`` and ``layout``. There is one trace for each mark.

    A trace's ``meta`` has the mark's model, label and names as they are, to hide, find and export
    it by. Its ``customdata`` has the bounds of any band, which the page shades. The page also sets
    any shared vertical scale, since that depends on what is shown.
    """
    traces = [_trace(mark, panel, chart, palette) for mark in panel.marks]
    for trace, mark in zip(traces, panel.marks, strict=True):
        trace["meta"] = _meta(mark, panel)
    return {"data": traces, "layout": _layout(panel, chart, is_synthetic)}


def axes_note(chart: Chart) -> str:
    """What a page says once under a large grid, whose panels then go without axis labels."""
    if not (chart.shares_labels and len(chart.panels) > 6):
        return ""
    return f"Vertical axis: {chart.panels[0].y_label}. Horizontal axis: {chart.panels[0].x_label}."


def symbol_of(mark: Points, panel: Panel) -> str:
    scatters = [other for other in panel.marks if isinstance(other, Points)]
    return _SYMBOLS[scatters.index(mark) % len(_SYMBOLS)]


def legend_key(mark: Line | Points | Bars, panel: Panel, chart: Chart, palette: Palette) -> Markup:
    """A small picture of the mark, as inline SVG, to stand beside its label in a page's legend."""
    if isinstance(mark, Line):
        stroke = palette.stroke(mark, chart)
        dashes = _dash_pixels(stroke) or "none"
        parts = [f'<path d="M-22 0H22" stroke-width="{_LINE_PIXELS}" stroke-dasharray="{dashes}"/>']
    else:
        symbol = symbol_of(mark, panel) if isinstance(mark, Points) else "square"
        stroke, parts = Stroke(palette.of(mark), marker=symbol), []
        if isinstance(mark, Points) and mark.is_faint:
            stroke = Stroke(colours.RULE, marker="circle", is_hollow=True)
    if stroke.marker:
        parts.append(f'<path d="{_OUTLINES[stroke.marker]}" fill="{_fill(stroke)}"/>')
    half = 22 if isinstance(mark, Line) else 6
    return Markup(
        f'<svg viewBox="-{half} -6 {2 * half} 12" width="{2 * half}" height="12" '
        f'stroke="{stroke.colour}" aria-hidden="true">{"".join(parts)}</svg>'
    )


def _trace(mark: Mark, panel: Panel, chart: Chart, palette: Palette) -> Json:
    if isinstance(mark, HeatMap):
        return _heat_map(mark, chart.heat_limit)
    if isinstance(mark, Points):
        trace = _points(mark, palette.of(mark), symbol_of(mark, panel), not panel.y_categories)
    elif isinstance(mark, Line):
        trace = _line(mark, palette.stroke(mark, chart)) | _hover(mark, "Band")
    else:
        trace = _bars(mark, palette.of(mark)) | _hover(mark, "Interval")
    return trace | {"name": _plain(mark.label)}


def _meta(mark: Mark, panel: Panel) -> Json:
    meta: Json = {"label": printable(mark.label)}
    if not isinstance(mark, HeatMap):
        meta["model"] = mark.model
    if isinstance(mark, Points | Bars):
        names = mark.names if isinstance(mark, Points) else mark.categories
        meta["names"] = list(map(printable, names))
    if isinstance(mark, Line):
        marked = marked_points(mark, panel.lines)
        meta["marked"] = [marked.start, marked.step]
    return meta


def _hover(mark: Line | Bars, bounds_name: str) -> Json:
    value = _HOVER_NAME * bool(mark.label) + "%{x}: %{y:,.5~r}"
    if mark.lower is None or mark.upper is None:
        return {"hovertemplate": value + _NO_SIDE_BOX}
    bounds = f"<br>{bounds_name}: %{{customdata[0]:,.5~r}} to %{{customdata[1]:,.5~r}}"
    return {
        "customdata": list(zip(_values(mark.lower), _values(mark.upper), strict=True)),
        "hovertemplate": value + bounds + _NO_SIDE_BOX,
    }


def _line(mark: Line, stroke: Stroke) -> Json:
    line = {"color": stroke.colour, "width": _LINE_PIXELS, "dash": _dash_pixels(stroke)}
    trace: Json = {
        "x": "even" if _is_even(mark.x) else _values(mark.x),
        "y": _values(mark.y),
        **({"opacity": _FAINT} if mark.is_faint else {}),
        "mode": "lines+markers" if stroke.marker else "lines",
        "line": line | {"shape": "hv" if mark.style == "steps" else "linear"},
    }
    if stroke.marker:
        trace["marker"] = {
            "symbol": stroke.marker,
            "color": _fill(stroke),
            "opacity": 1,
            "line": {"color": stroke.colour, "width": 1},
        }
    return trace


def _is_even(x: ArrayLike) -> bool:
    """Whether it runs from 0 to 1 in equal steps, so that the page can write it out."""
    x = np.asarray(x)
    return x.dtype == float and len(x) > 1 and np.allclose(x, np.linspace(0, 1, len(x)), 0, 1e-12)


def _dash_pixels(stroke: Stroke) -> str | None:
    return ",".join(f"{_LINE_PIXELS * length:g}px" for length in stroke.dashes) or None


def _fill(stroke: Stroke) -> str:
    return "#ffffff" if stroke.is_hollow else stroke.colour


def _points(mark: Points, colour: str, symbol: str, has_height: bool) -> Json:
    name = _HOVER_NAME * bool(mark.label) + "%{text}<br>" * bool(mark.names)
    marker = {"color": colour, "symbol": symbol, "size": 3 if mark.is_cloud else 8}
    return {
        "x": _values(mark.x),
        "y": _values(mark.y),
        "text": [_plain(name) for name in mark.names],
        "mode": "markers",
        "marker": _FAINT_MARKER if mark.is_faint else marker,
        "opacity": 0.8,
        "hovertemplate": name + "%{x:,.5~r}" + ", %{y:,.5~r}" * has_height + _NO_SIDE_BOX,
    }


def _bars(mark: Bars, colour: str) -> Json:
    trace = {
        "type": "bar",
        "x": [_plain(category, 24) for category in mark.categories],
        "y": _values(mark.y),
        "marker": {"color": colour},
    }
    if mark.lower is not None and mark.upper is not None:
        trace["error_y"] = {
            "array": _values(np.subtract(mark.upper, mark.y)),
            "arrayminus": _values(np.subtract(mark.y, mark.lower)),
            "color": colours.INK,
            "thickness": 1,
            "width": 0,
        }
    return trace


def _heat_map(mark: HeatMap, limit: float) -> Json:
    z = np.asarray(mark.z, dtype=float)
    down, across = (ceil(size / _HEAT_CELLS) for size in z.shape)
    return {
        "type": "heatmap",
        "x": _values(np.asarray(mark.x)[::across]),
        "y": _values(np.asarray(mark.y)[::down]),
        "z": [_values(row, digits=3) for row in z[::down, ::across]],
        "colorscale": list(zip(np.linspace(0, 1, 5).tolist(), colours.DIVERGING, strict=True)),
        "zmin": -limit,
        "zmax": limit,
        "colorbar": {"title": {"text": _plain(mark.label, 36), "side": "right"}, "thickness": 8},
        "hovertemplate": "%{x}, %{y}: %{z}" + _NO_SIDE_BOX,
    }


def _layout(panel: Panel, chart: Chart, is_synthetic: bool) -> Json:
    annotations: list[Json] = [
        {
            "text": _plain(name.text),
            "x": name.x,
            "y": name.y,
            "xanchor": "left" if name.side > 0 else "right",
            "xshift": 4 * name.side,
            "yshift": 8 * name.rise,
        }
        for name in placed_names(panel)
    ]
    if is_synthetic:  # inside the plot, so that it survives a screenshot
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "yanchor": "bottom"}
        annotations.append({**corner, "text": SYNTHETIC, "font": {"size": 9}})
    x_label, y_label = ("", "") if axes_note(chart) else (panel.x_label, panel.y_label)
    x_width = 46 if chart.columns < 3 else 36  # characters that fit under a panel
    layout: Json = {
        "xaxis": _axis(x_label, x_width) | _TICKS.get(type(panel.marks[0]), {}),
        "yaxis": _axis(y_label, 34) | _categories(panel),
        "shapes": _rules(panel),
        "annotations": [{**annotation, "showarrow": False} for annotation in annotations],
    }
    if chart.is_stacked or chart.shares_x:
        marks = (m for own in chart.panels for m in own.marks if isinstance(m, Line | Points))
        layout["xaxis"] |= _range_of([np.asarray(mark.x, dtype=float) for mark in marks])
    return _stacked(layout, panel, chart) if chart.is_stacked else layout


def _categories(panel: Panel) -> Json:
    if not (count := len(panel.y_categories)):
        return {}
    names = [_plain(name) for name in panel.y_categories]
    return {"tickvals": list(range(count)), "ticktext": names, "range": [count - 0.5, -0.5]}


def _stacked(layout: Json, panel: Panel, chart: Chart) -> Json:
    """Each panel is a plot of its own, so they line up only with equal ranges and margins."""
    layout["yaxis"]["automargin"] = False
    longest = max((len(name) for own in chart.panels for name in own.y_categories), default=0)
    layout["margin"] = {"l": max(60, 12 + 6 * min(longest, 60))}
    if panel is not chart.panels[-1]:
        del layout["xaxis"]["title"]
    return layout


def plot_pixels(panel: Panel, chart: Chart) -> int | None:
    """The height that a panel needs on a page, or None if the page may choose."""
    row = 18 if chart.is_stacked else 36  # room for points that are spread over a row
    return 60 + row * len(panel.y_categories) if panel.y_categories else None


def _axis(label: str, width: int) -> Json:
    return {
        "title": {"text": _plain(label, width), "standoff": 8, "font": {"size": 12}},
        "automargin": True,
        "zeroline": False,
        "gridcolor": colours.GRID,
        "linecolor": colours.RULE,
    }


def _range_of(arrays: Sequence[np.ndarray]) -> Json:
    finite = np.concatenate([values[np.isfinite(values)] for values in arrays])
    if not finite.size or not np.ptp(finite):
        return {}
    margin = 0.05 * np.ptp(finite)
    return {"range": _values([finite.min() - margin, finite.max() + margin])}


def _rules(panel: Panel) -> list[Json]:
    rules: list[Json] = [
        {"xref": "paper", "x0": 0, "x1": 1, "y0": height, "y1": height} for height in panel.y_rules
    ]
    rules += [{"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x} for x in panel.x_rules]
    if panel.has_diagonal:
        x = np.concatenate([np.asarray(m.x) for m in panel.marks if isinstance(m, Points)])
        low, high = _values([np.nanmin(x), np.nanmax(x)])
        rules.append({"x0": low, "y0": low, "x1": high, "y1": high, "layer": "below"})
    return [{**rule, "type": "line", "line": {"color": colours.RULE, "width": 1}} for rule in rules]


def _values(values: ArrayLike, digits: int = 5) -> list[Any]:
    """A hover shows every digit that is kept here, since rounding twice can give a wrong one."""
    array = np.asarray(values)
    if array.dtype.kind in "MO":
        return list(array.astype("datetime64[D]").astype(str).tolist())
    return [float(f"{value:.{digits}g}") if isfinite(value) else None for value in array.tolist()]


def _plain(text: str, width: int = 60) -> str:
    """plotly.js reads some HTML tags in any text."""
    return "<br>".join(html.escape(line, quote=False) for line in wrapped(text, width))
