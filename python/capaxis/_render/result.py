"""What every analysis returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from capaxis._doubts import Doubt, Severity, said_briefly
from capaxis._render.charts import Chart
from capaxis._render.for_paper import relabelled, tables_named, with_columns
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
    warnings: tuple[str, ...] = field(init=False)
    """Doubts about the data or the sample, in full, the gravest first."""
    provenance: dict[str, Any]
    """Input checksums and vintages, vars, seed, version, and ``is_synthetic``."""
    factor_returns: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The factors on the sample's dates, as fractions, with any that were made from a signal."""
    exhibits: InitVar[tuple[Table | Chart, ...]]
    _exhibits: tuple[Table | Chart, ...] = field(init=False)
    doubts: InitVar[tuple[Doubt, ...]]
    _doubts: tuple[Doubt, ...] = field(init=False)

    def __post_init__(self, exhibits: tuple[Table | Chart, ...], doubts: tuple[Doubt, ...]) -> None:
        # How a result is shown may change, so only the functions below give it out.
        object.__setattr__(self, "_exhibits", exhibits)
        object.__setattr__(self, "_doubts", doubts)
        object.__setattr__(self, "warnings", tuple(doubt.text for doubt in doubts))
        alarms = [doubt.text for doubt in doubts if doubt.severity == Severity.ALARM]
        first = " ".join([*alarms, *self.findings[:1]])
        object.__setattr__(self, "findings", (first, *self.findings[1:]))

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
        self,
        *,
        table: str | Sequence[str] | None = None,
        columns: Sequence[str] | None = None,
        labels: Mapping[str, str] | None = None,
        notes: bool = True,
        caption: str | None = None,
        label: str | None = None,
        digits: int | None = None,
    ) -> str:
        """Write the result's tables as LaTeX, ready for a paper.

        The main finding opens the main table's note. All findings and warnings come before the
        tables, as comments. A table of simulated data always says so.

        Parameters
        ----------
        table : str or list of str, optional
            Which tables to write, by name: the ``diagnose`` in ``\\label{tab:diagnose}``. A wrong
            name lists them all, with those that only ``to_text(details=True)`` shows.
        columns : list of str, optional
            The columns to keep, in this order, by their heading or their field. Without ``table``,
            only the main table is written.
        labels : dict, optional
            New names for models, factors, axes or headings, such as ``{"FF5": "Five factors"}``.
            Give each name as the table shows it. It is replaced wherever it stands whole, also in
            the title and the notes. But in a note, an ordinary word such as "value" is replaced
            only after "along". One dict can serve all your tables.
        notes : bool
            False leaves out the notes under the tables.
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
        >>> source = wh.diagnose().to_latex(
        ...     columns=["model", "sa_bp"], labels={"FF5": "Five factors"}, notes=False
        ... )
        """
        from capaxis._render.latex import latex_comments, latex_table
        from capaxis._render.latex_scripts import warn_of_scripts

        main = main_tables(self)
        if table is not None:
            chosen = tables_named([own for own in self._exhibits if isinstance(own, Table)], table)
        else:
            chosen = main if columns is None else main[:1]
        sources = []
        for number, shown in enumerate(chosen, start=1):
            answer = self.findings[:1] if shown in main[:1] else ()
            shown = replace(shown, notes=(*answer, *shown.notes) if notes else ())
            if columns is not None:
                shown = with_columns(shown, columns)
            if labels:
                shown = relabelled(shown, labels)
            if digits is not None:
                shown = shown.rounded_to(digits)
            if caption is not None:
                later = f"{caption.rstrip('.')}. {shown.title}"
                shown = replace(shown, title=caption if number == 1 else later)
            own_label = label and (label if number == 1 else f"{label}-{number}")
            sources.append(latex_table(shown, is_synthetic(self), own_label))
        warn_of_scripts("".join(sources))
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return latex_comments([*self.findings, *warnings]) + "\n".join(sources)

    def to_text(self, *, details: bool = False) -> str:
        """Write the findings, the main table and the warnings as plain text, as ``print`` does.

        Parameters
        ----------
        details : bool
            Whether to add every other table, such as checks and other tests' p-values, and to give
            every warning in full.

        Returns
        -------
        str

        Examples
        --------
        >>> text = wh.diagnose(models="FF3").to_text(details=True)
        """
        from capaxis._render.terminal import paragraph

        way = "`.to_text(details=True)`"
        warnings, footer = warnings_of(self, details, way)
        lines = [*(f"Warning: {warning}" for warning in warnings), *filter(None, [footer])]
        return "\n".join([text_of(self, details, way), *map(paragraph, lines)])

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        from capaxis._render.html import result_html

        warnings, footer = warnings_of(self, False, "`.warnings`")
        return result_html(main_tables(self), self.findings, warnings, footer, is_synthetic(self))


def is_synthetic(result: Result) -> bool:
    return bool(result.provenance["is_synthetic"])


def exhibits_of(result: Result) -> tuple[Table | Chart, ...]:
    return result._exhibits


def doubts_of(result: Result) -> tuple[Doubt, ...]:
    return result._doubts


def warnings_of(result: Result, details: bool, way_to_details: str) -> tuple[list[str], str]:
    """Those to show, and a line on any that are left out."""
    return (list(result.warnings), "") if details else said_briefly(result._doubts, way_to_details)


def text_of(result: Result, details: bool, way_to_details: str) -> str:
    """Without the warnings, which a terminal shows on standard error."""
    from capaxis._render.terminal import result_text

    first = [each for n, each in enumerate(main_tables(result)) if n == 0 or each.is_headline]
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
