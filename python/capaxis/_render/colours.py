"""How each series looks: a colour, a dash pattern and a marker, which a model keeps everywhere.

The colour-blind can tell the colours apart: the built-in models take Okabe and Ito's palette, and
the rest come from Paul Tol's. The dashes and markers tell curves apart in greyscale.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from capaxis._render.charts import Bars, Chart, Line, Points

INK = "#222222"
RULE = "#888888"
GRID = "#e6e6e6"
# From dark to light, so that a heat map's sign survives in greyscale.
DIVERGING = ("#08224f", "#3f6fae", "#b4b4b4", "#f2c46b", "#fff6c2")

_BUILT_IN = {
    "CAPM": "#555555",
    "FF3": "#0072b2",
    "Carhart": "#56b4e9",
    "FF5": "#009e73",
    "FF6": "#e69f00",
    "q5": "#d55e00",
}
_OWN_MODELS = ("#aa4499", "#332288", "#999933", "#882255", "#44aa99", "#cc6677")
_OTHER_SERIES = (
    *("#004488", "#bb5566", "#ddaa33", "#000000", "#6699cc"),
    *("#117733", "#999999", "#aa3377", "#66ccee", "#994f00"),
)

Dashes = tuple[float, ...]
"""The lengths of ink and gap in turn, in line widths. Empty for a solid line."""

_PATTERNS: tuple[tuple[Dashes, str, bool], ...] = (  # dashes, marker, and whether it is hollow
    ((), "circle", False),
    ((4, 1.5), "square", False),
    ((1, 1.2), "square", True),
    ((6, 1.3, 1, 1.3), "triangle-up", False),
    ((2.2, 1.4), "triangle-up", True),
    ((9, 2), "diamond", True),
    ((5, 1.2, 1, 1.2, 1, 1.2), "triangle-down", False),
    ((3, 3), "circle", True),
    ((8, 1.3, 3, 1.3), "diamond", False),
    ((1, 2.6), "triangle-down", True),
    ((3, 1.2, 1, 1.2), "cross", False),
    ((13, 1.5, 1, 1.5), "cross", True),
)
_ASKED_DASHES: dict[str, Dashes] = {"dashed": (3.7, 1.6), "dotted": (1, 1.65)}
_MARKERS_ON_A_CURVE = 7


@dataclass(frozen=True)
class Stroke:
    """How a curve is drawn."""

    colour: str
    dashes: Dashes = ()
    marker: str | None = None
    """A shape by plotly's name for it."""
    is_hollow: bool = False


class Palette:
    """Gives each model and each other series its look, in the order first asked."""

    def __init__(self, models: Iterable[str] = ()) -> None:
        self._for_models = _strokes([*_BUILT_IN.values(), *_OWN_MODELS], reused_from=len(_BUILT_IN))
        self._for_series = _strokes(_OTHER_SERIES)
        self._models: dict[str, Stroke] = {}
        self._series: dict[str, Stroke] = {}
        for model in (*_BUILT_IN, *models):
            self._of_model(model)

    def of(self, mark: Line | Points | Bars) -> str:
        """The mark's colour."""
        return self._own_stroke(mark).colour

    def stroke(self, line: Line, chart: Chart) -> Stroke:
        """A curve takes its own dashes and marker only where it must be told from others."""
        own = self._own_stroke(line)
        if line.style in _ASKED_DASHES:
            return Stroke(own.colour, _ASKED_DASHES[line.style])
        if chart.overlays_curves:
            return own
        return Stroke(own.colour, marker="circle" if line.style == "markers" else None)

    def _own_stroke(self, mark: Line | Points | Bars) -> Stroke:
        if mark.model is not None:
            return self._of_model(mark.model)
        if mark.label not in self._series:
            self._series[mark.label] = next(self._for_series)
        return self._series[mark.label]

    def _of_model(self, model: str) -> Stroke:
        if model not in self._models:
            self._models[model] = next(self._for_models)
        return self._models[model]


def marked_points(line: Line, among: Sequence[Line]) -> range:
    """Which points get a marker: each of a coarse curve's, and a few of a fine one's.

    The few are staggered, so that curves which run together do not hide each other's markers.
    """
    count = int(np.size(line.x))
    if line.style == "markers":
        return range(count)
    step = max(1, count // _MARKERS_ON_A_CURVE)
    return range(step * (2 * among.index(line) + 1) // (2 * len(among)), count, step)


def _strokes(colours: Sequence[str], reused_from: int = 0) -> Iterator[Stroke]:
    strokes = [Stroke(colour, *own) for colour, own in zip(colours, _PATTERNS, strict=False)]
    yield from strokes[:reused_from]
    yield from cycle(strokes[reused_from:])
