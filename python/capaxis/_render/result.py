"""What every analysis returns."""

from collections.abc import Iterable
from dataclasses import InitVar, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from capaxis._render.charts import Chart
from capaxis._render.tables import Table
from capaxis.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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

    def plot(self, index: int = 0, *, ax: "Axes | Iterable[Axes] | None" = None) -> "Figure":
        """Draw one of the result's figures.

        Parameters
        ----------
        index : int
            Which figure to draw. The main one is 0.
        ax : matplotlib Axes, or an array of them, optional
            Draw here, in your own style, instead of on a new figure. For a figure with several
            panels, give one Axes for each, or a single subplot to be divided among them.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that was drawn on, ready for ``savefig``.

        Examples
        --------
        >>> figure, (left, right) = matplotlib.pyplot.subplots(1, 2, sharey=True)
        >>> figure = wh.diagnose(end=2003).plot(ax=left)
        >>> wh.diagnose(start=2004).plot(ax=right).savefig("halves.pdf")
        """
        from capaxis._render.figures import draw, draw_on

        if ax is not None:
            return draw_on(ax, chart_of(self, index), is_synthetic(self))
        from capaxis._render.notebook import new_figure

        return draw(chart_of(self, index), is_synthetic(self), new_figure=new_figure)

    def to_latex(
        self, *, caption: str | None = None, label: str | None = None, digits: int | None = None
    ) -> str:
        """Write the result's tables as LaTeX.

        The main finding opens the first table's note. All findings and warnings come before the
        tables, as comments.

        Parameters
        ----------
        caption : str, optional
            Replaces the title. It is plain text, so ``5%`` and ``R&D`` need no backslash. Where
            there are several tables, the later ones add their own title to it.
        label : str, optional
            The name for ``\\ref``. Later tables get ``-2``, ``-3`` and so on after it.
        digits : int, optional
            Decimal places for every estimate and p-value. Counts stay whole, and stars still
            rest on the unrounded p-values.

        Returns
        -------
        str
            LaTeX source, which needs the packages booktabs, graphicx and longtable. Names in
            other scripts than Latin also need fontspec, and XeLaTeX or LuaLaTeX.

        Examples
        --------
        >>> source = wh.diagnose().to_latex(caption="Pricing errors", label="tab:main", digits=2)
        """
        from capaxis._render.latex import latex_comments, latex_table
        from capaxis._render.latex_scripts import warn_of_scripts

        sources = []
        for number, table in enumerate(main_tables(self), start=1):
            if digits is not None:
                table = table.rounded_to(digits)
            if caption is not None:
                later = f"{caption.rstrip('.')}. {table.title}"
                table = replace(table, title=caption if number == 1 else later)
            if number == 1:
                table = replace(table, notes=(*self.findings[:1], *table.notes))
            own_label = label and (label if number == 1 else f"{label}-{number}")
            sources.append(latex_table(table, is_synthetic(self), own_label))
        warn_of_scripts("".join(sources))
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return latex_comments([*self.findings, *warnings]) + "\n".join(sources)

    def to_text(self, *, details: bool = False) -> str:
        """Write the findings, the main table and the warnings as plain text, as ``print`` does.

        Parameters
        ----------
        details : bool
            Whether to add every other table, such as checks and other tests' p-values.

        Returns
        -------
        str

        Examples
        --------
        >>> text = wh.diagnose(models="FF3").to_text(details=True)
        """
        from capaxis._render.terminal import paragraph

        warnings = [paragraph(f"Warning: {warning}") for warning in self.warnings]
        return "\n".join([text_of(self, details, "`.to_text(details=True)`"), *warnings])

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        from capaxis._render.html import result_html

        return result_html(main_tables(self), self.findings, self.warnings, is_synthetic(self))


def is_synthetic(result: Result) -> bool:
    return bool(result.provenance["is_synthetic"])


def exhibits_of(result: Result) -> tuple[Table | Chart, ...]:
    return result._exhibits


def text_of(result: Result, details: bool, way_to_details: str) -> str:
    """Without the warnings, which a terminal shows on standard error."""
    from capaxis._render.terminal import result_text

    first = main_tables(result)[:1]
    others = [each for each in result._exhibits if isinstance(each, Table) and each not in first]
    count = "another table" if len(others) == 1 else f"{len(others)} more tables"
    footer = f"{way_to_details} shows {count}." if others and not details else ""
    return result_text(first + others * details, result.findings, is_synthetic(result), footer)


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
