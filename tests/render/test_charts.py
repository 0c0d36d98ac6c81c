"""One chart as a figure and as a plot for the page."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

from capaxis._render import Bars, Chart, HeatMap, Line, Panel, Points, Result
from capaxis._render.colours import Palette
from capaxis._render.figures import draw, save
from capaxis._render.interactive import axes_note, legend_key, panel_json
from capaxis._render.placement import placed_names
from capaxis.errors import InputError

AWKWARD = r"_$\frac$ <b>x</b>"
X, Y = [0.0, 0.5, 1.0], [0.0, -12.5, np.nan]


def chart_of(*marks):
    return Chart("chart", AWKWARD, (Panel(AWKWARD, "bp", marks, y_rules=(0,)),))


@pytest.mark.parametrize(
    "mark",
    [
        Line(AWKWARD, X, Y, lower=[-1, -20, -1], upper=[1, 2, 1]),
        Line(AWKWARD, pd.date_range("2000", periods=3, freq="YS"), Y, style="steps"),
        Points(AWKWARD, X, Y, names=("a", AWKWARD, "c"), annotated=(AWKWARD, "c")),
        Bars(AWKWARD, ("a", AWKWARD, "c"), Y, lower=[-1, -20, -1], upper=[1, 2, 1]),
        HeatMap(AWKWARD, pd.date_range("2000", periods=3).date, [0, 1], [Y, Y]),
    ],
    ids=lambda mark: type(mark).__name__,
)
def test_each_mark_is_drawn_with_its_text_as_text(mark, tmp_path):
    chart = chart_of(mark)
    figure = draw(chart, is_synthetic=True)
    save(figure, tmp_path / "figure.svg")  # read as mathematics, the label would raise here
    drawn = panel_json(chart.panels[0], chart, Palette(), True)
    assert drawn["data"][0].pop("meta")["label"] == AWKWARD  # for downloads, and never drawn
    plot = json.dumps(drawn, allow_nan=False)

    texts = [text.get_text().strip() for text in figure.findobj(Text)]
    assert texts.count(AWKWARD.replace("$", r"\$")) >= 2  # the axis, and the legend or colour bar
    assert "SYNTHETIC" in figure.get_suptitle()
    assert "SYNTHETIC" in plot
    assert "-12.5" in plot
    assert "<b>" not in plot


def test_a_model_keeps_its_colour_whatever_else_is_drawn():
    ff5, q5, mine = (Line(model, X, Y, model=model) for model in ("FF5", "q5", "mine"))
    together = chart_of(mine, q5, ff5)
    colours = [line.get_color() for line in draw(together, False).axes[0].lines[:3]]
    traces = panel_json(together.panels[0], together, Palette(), False)["data"]

    assert len(set(colours)) == 3
    assert draw(chart_of(ff5), False).axes[0].lines[0].get_color() == colours[2]
    assert [trace["line"]["color"] for trace in traces] == colours


def test_names_of_points_that_coincide_go_to_different_places():
    names = ("low", "one", "two", "three", "high")
    mark = Points("", [0, 5, 5, 5, 10], [0, 5, 5, 5, 10], names=names, annotated=names[1:])
    places = {name.text: (name.side, name.rise) for name in placed_names(Panel("", "", (mark,)))}
    assert len({places[name] for name in names[1:4]}) == 3
    assert places["high"][0] == -1  # to its right is the panel's edge


def test_plot_returns_the_figure_and_names_the_choices():
    result = Result(
        table=pd.DataFrame(),
        findings=(),
        doubts=(),
        provenance={"is_synthetic": False},
        exhibits=(chart_of(Line("FF5", X, Y)),),
    )
    figure = result.plot()
    pyplot.close(figure)
    np.testing.assert_array_equal(figure.axes[0].lines[0].get_ydata(), Y)
    with pytest.raises(InputError, match=r"no figure 1\. Choose from: 0"):
        result.plot(1)


MODELS = ("CAPM", "FF3", "Carhart", "FF5", "FF6", "q5", "mine", "yours")


def grid_of(count, points=11):
    x = np.linspace(0, 1, points)
    lines = tuple(Line(m, x, 10 * n * x * (1 - x), model=m) for n, m in enumerate(MODELS))
    panels = (Panel("Share", "Alpha", lines, f"Operating profitability {n}") for n in range(count))
    return Chart("grid", "Title", tuple(panels))


def result_of(chart, is_synthetic=False):
    provenance = {"is_synthetic": is_synthetic}
    return Result(
        table=pd.DataFrame(), findings=(), doubts=(), provenance=provenance, exhibits=(chart,)
    )


def test_curves_differ_in_more_than_colour():
    chart = grid_of(1, points=201)
    [panel] = chart.panels
    lines = draw(chart, False).axes[0].lines
    traces = panel_json(panel, chart, Palette(), False)["data"]

    assert len({(line.get_marker(), line.get_markerfacecolor() == "white") for line in lines}) == 8
    assert [line.is_dashed() for line in lines] == [False] + [True] * 7
    assert len({trace["line"]["dash"] for trace in traces}) == 8
    marked = [trace["meta"]["marked"] for trace in traces]
    assert all(5 <= len(range(201)[first::step]) <= 9 for first, step in marked)
    for line, trace in zip(panel.lines[1:], traces[1:], strict=True):
        assert trace["line"]["dash"] in legend_key(line, panel, chart, Palette(MODELS))


@pytest.mark.parametrize("count", [5, 7, 16])
def test_a_grid_fits_a_page_with_one_pair_of_labels_and_nothing_overlapping(count):
    figure = draw(grid_of(count), is_synthetic=True)
    figure.draw_without_rendering()
    texts = [text.get_text() for text in figure.findobj(Text)]
    parts = [*figure.axes, *figure.legends, *figure.texts]

    assert len(figure.axes) == count
    assert (texts.count("Share"), texts.count("Alpha")) == (1, 1)
    assert figure.get_figheight() < 8
    assert not any(a.get_tightbbox().overlaps(b.get_tightbbox()) for a, b in combinations(parts, 2))
    assert ("Horizontal axis: Share" in axes_note(grid_of(count))) == (count > 6)


def test_stacked_panels_share_x_and_name_their_rows_from_the_top():
    top = Panel("Rank", "Alpha", (Points("", [1, 2, 3], [5, 6, 7]),))
    dots = Panel("Rank", "", (Points("", [1, 2], [0, 1]),), y_categories=("first", "second"))
    chart = Chart("stack", "Title", (top, dots), shares_y=False, is_stacked=True)
    above, below = draw(chart, False).axes
    layouts = [panel_json(panel, chart, Palette(), False)["layout"] for panel in chart.panels]

    assert above.get_xlim() == below.get_xlim()
    assert [tick.get_text() for tick in below.get_yticklabels()] == ["first", "second"]
    assert below.yaxis_inverted()
    assert layouts[0]["xaxis"]["range"] == layouts[1]["xaxis"]["range"]
    assert layouts[0]["margin"] == layouts[1]["margin"]
    assert layouts[1]["yaxis"]["range"] == [1.5, -0.5]


def test_plot_draws_on_the_given_axes_and_on_no_other():
    figure, (left, right) = pyplot.subplots(1, 2)
    open_figures = pyplot.get_fignums()
    assert result_of(grid_of(1), is_synthetic=True).plot(ax=right) is figure
    assert pyplot.get_fignums() == open_figures
    pyplot.close(figure)

    assert not left.has_data()
    assert right.get_legend_handles_labels()[1] == list(MODELS)
    assert (right.get_xlabel(), right.get_ylabel()) == ("Share", "Alpha")
    assert [text.get_text() for text in right.texts] == ["SYNTHETIC DATA"]


def test_several_panels_take_as_many_axes_or_divide_one():
    result = result_of(grid_of(4))
    figure, grid = pyplot.subplots(2, 3)
    pyplot.close(figure)
    result.plot(ax=grid[:, :2])
    result.plot(ax=grid[0, 2])

    assert [len(axes.lines) for axes in figure.axes] == [8, 8, 0, 8, 8, 0, 8, 8, 8, 8]
    with pytest.raises(InputError, match=r"4 panels, and `ax` holds 3 .*subplots\(2, 2\)"):
        result.plot(ax=grid[0])
    with pytest.raises(InputError, match="takes matplotlib axes"):
        result.plot(ax=figure)
