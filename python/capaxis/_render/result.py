"""What every analysis returns."""

from dataclasses import InitVar, dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from capaxis._render.charts import Chart
from capaxis._render.tables import Table
from capaxis.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """An analysis's numbers, what they say, and where they came from."""

    table: pd.DataFrame
    """The unrounded records that ``--format csv`` and ``--format json`` print."""
    findings: tuple[str, ...]
    """What was found, in plain sentences, the main one first."""
    warnings: tuple[str, ...]
    """Doubts about the data or the sample that bear on the numbers."""
    provenance: dict[str, Any]
    """Input checksums and vintages, vars, seed, version, and ``is_synthetic``."""
    exhibits: InitVar[tuple[Table | Chart, ...]]
    _exhibits: tuple[Table | Chart, ...] = field(init=False)

    def __post_init__(self, exhibits: tuple[Table | Chart, ...]) -> None:
        # How a result is shown may change, so only the functions below give it out.
        object.__setattr__(self, "_exhibits", exhibits)

    def plot(self, index: int = 0) -> "Figure":
        """Draw the result's main figure, or a later one, and return it for ``savefig``."""
        from matplotlib import pyplot

        from capaxis._render.figures import draw

        return draw(chart_of(self, index), is_synthetic(self), new_figure=pyplot.figure)

    def to_latex(self) -> str:
        """The tables with their notes. They need booktabs, graphicx and longtable."""
        from capaxis._render.latex import latex_table

        return "\n".join(latex_table(table, is_synthetic(self)) for table in main_tables(self))

    def __repr__(self) -> str:
        from capaxis._render.terminal import paragraph, result_text

        warnings = [paragraph(f"Warning: {warning}") for warning in self.warnings]
        text = result_text(main_tables(self), self.findings, is_synthetic(self))
        return "\n".join([text, *warnings])

    def _repr_html_(self) -> str:
        from capaxis._render.html import result_html

        return result_html(main_tables(self), self.findings, self.warnings, is_synthetic(self))


def is_synthetic(result: Result) -> bool:
    return bool(result.provenance["is_synthetic"])


def exhibits_of(result: Result) -> tuple[Table | Chart, ...]:
    return result._exhibits


def main_tables(result: Result) -> list[Table]:
    return [shown for shown in result._exhibits if isinstance(shown, Table) and not shown.is_detail]


def charts_of(result: Result) -> list[Chart]:
    return [shown for shown in result._exhibits if isinstance(shown, Chart)]


def chart_of(result: Result, index: int) -> Chart:
    charts = charts_of(result)
    if not charts:
        raise InputError("This result has no figure. Its numbers are in its table.")
    if not 0 <= index < len(charts):
        known = "; ".join(f"{number} ({chart.title})" for number, chart in enumerate(charts))
        raise InputError(f"This result has no figure {index}. Choose from: {known}.")
    return charts[index]
