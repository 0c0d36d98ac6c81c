"""Colours that the colour-blind can tell apart, and that a model keeps everywhere.

The built-in models take Okabe and Ito's palette; the rest come from Paul Tol's.
"""

from collections.abc import Iterable
from itertools import cycle

from capaxis._render.charts import Bars, Line, Points

INK = "#222222"
RULE = "#888888"
GRID = "#e6e6e6"
DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")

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


class Palette:
    """Gives each model and each other series a colour, in the order first asked."""

    def __init__(self, models: Iterable[str] = ()) -> None:
        self._models = dict(_BUILT_IN)
        self._spare_for_models = cycle(_OWN_MODELS)
        self._series: dict[str, str] = {}
        self._spare_for_series = cycle(_OTHER_SERIES)
        for model in models:
            self.of_model(model)

    def of_model(self, model: str) -> str:
        if model not in self._models:
            self._models[model] = next(self._spare_for_models)
        return self._models[model]

    def of(self, mark: Line | Points | Bars) -> str:
        if mark.model is not None:
            return self.of_model(mark.model)
        if mark.label not in self._series:
            self._series[mark.label] = next(self._spare_for_series)
        return self._series[mark.label]
