"""One chart as a figure and as a plot for the page."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

from capaxis._render import Bars, Chart, HeatMap, Line, Panel, Points, Result
from capaxis._render.colours import Palette
from capaxis._render.figures import draw, save
from capaxis._render.interactive import panel_json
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
    plot = json.dumps(panel_json(chart.panels[0], chart, Palette(), True), allow_nan=False)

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
        warnings=(),
        provenance={"is_synthetic": False},
        exhibits=(chart_of(Line("FF5", X, Y)),),
    )
    figure = result.plot()
    pyplot.close(figure)
    np.testing.assert_array_equal(figure.axes[0].lines[0].get_ydata(), Y)
    with pytest.raises(InputError, match=r"no figure 1\. Choose from: 0"):
        result.plot(1)
