"""Describe a table or a chart once, and show it in a terminal, a notebook, LaTeX or a figure."""

from capaxis._render.charts import Bars, Chart, HeatMap, Line, Panel, Points
from capaxis._render.for_paper import Aside
from capaxis._render.result import Result
from capaxis._render.tables import Column, Spread, Table

__all__ = [
    "Aside",
    "Bars",
    "Chart",
    "Column",
    "HeatMap",
    "Line",
    "Panel",
    "Points",
    "Result",
    "Spread",
    "Table",
]
