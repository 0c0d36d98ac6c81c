"""A pyplot figure that a notebook shows once, and not twice."""

from typing import Any

from matplotlib import pyplot
from matplotlib.figure import Figure


class _ShownOnce(Figure):
    def _repr_mimebundle_(self, **_: object) -> None:
        # A notebook shows a cell's last value, and then every figure that is still open.
        if "inline" in pyplot.get_backend():
            pyplot.close(self)


def new_figure(**options: Any) -> Figure:
    return pyplot.figure(FigureClass=_ShownOnce, **options)
