"""The report as files for a manuscript: LaTeX tables, PDF figures, and their numbers as CSV."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd

from capaxis._doubts import Doubt
from capaxis._render import Bars, Chart, HeatMap, Points, Table
from capaxis._render.charts import Mark
from capaxis._render.latex import escape, latex_figure, latex_table
from capaxis._render.latex_scripts import script_definitions, warn_of_scripts
from capaxis._render.records import records_of, write_csv
from capaxis._render.tidy import tidy_frame
from capaxis._report.drawing import Drawer
from capaxis._report.outline import Outline
from capaxis._text import SYNTHETIC_NOTICE


def write_manuscript(outline: Outline, directory: Path, drawer: Drawer) -> None:
    """Every table is written. Figures, which are slow, and report.tex keep to one schedule."""
    (directory / "tables").mkdir()
    (directory / "figures").mkdir()
    figures = {}
    for block in outline.blocks:
        for shown in block.exhibits:
            if isinstance(shown, Table):
                _write_table(replace(shown, name=block.stem(shown)), outline, directory / "tables")
            elif outline.is_baseline(block):
                _write_chart(replace(shown, name=block.stem(shown)), outline, directory / "figures")
                figures[block.stem(shown)] = drawer.start(
                    shown, outline.is_synthetic, outline.models
                )
    for name, pdf in figures.items():
        (directory / "figures" / f"{name}.pdf").write_bytes(pdf.result())
    context = {"outline": outline, "synthetic_notice": SYNTHETIC_NOTICE}
    exhibits = [path.read_text(encoding="utf-8") for path in sorted(directory.glob("*/*.tex"))]
    template = _template()
    everything = "".join([template.render(context, unsaid=_each_once(), scripts=""), *exhibits])
    document = template.render(context, unsaid=_each_once(), scripts=script_definitions(everything))
    (directory / "report.tex").write_text(document, encoding="utf-8")
    warn_of_scripts(everything)


def _each_once() -> Callable[[Iterable[Doubt]], list[Doubt]]:
    """A filter that lets a doubt through the first time only."""
    said: dict[tuple[str, str], Doubt] = {}

    def unsaid(doubts: Iterable[Doubt]) -> list[Doubt]:
        n_before = len(said)
        for doubt in doubts:
            said.setdefault((doubt.kind, doubt.short), doubt)
        return list(said.values())[n_before:]

    return unsaid


def _write_table(table: Table, outline: Outline, directory: Path) -> None:
    source = latex_table(table, outline.is_synthetic)
    (directory / f"{table.name}.tex").write_text(source, encoding="utf-8")
    _write_numbers(table.frame, outline, directory / f"{table.name}.csv")
    if (tidy := tidy_frame(table)) is not None:
        _write_numbers(tidy, outline, directory / f"{table.name}-tidy.csv")


def _write_chart(chart: Chart, outline: Outline, directory: Path) -> None:
    """All but the figure itself."""
    source = latex_figure(chart, f"{directory.name}/{chart.name}.pdf", outline.is_synthetic)
    (directory / f"{chart.name}.tex").write_text(source, encoding="utf-8")
    numbers = [
        pd.DataFrame({"panel": panel.title, "series": mark.label, **_numbers(mark)})
        for panel in chart.panels
        for mark in panel.marks
    ]
    _write_numbers(pd.concat(numbers), outline, directory / f"{chart.name}.csv")


def _numbers(mark: Mark) -> dict[str, np.ndarray]:
    columns: dict[str, object]
    if isinstance(mark, HeatMap):  # a column for each y: a row for each cell would take 50 MB
        rows = zip(np.asarray(mark.y), np.asarray(mark.z), strict=True)
        columns = {"x": mark.x, **{f"y={y:g}": z for y, z in rows}}
    elif isinstance(mark, Points):
        columns = {"name": mark.names or None, "x": mark.x, "y": mark.y}
    else:
        across = mark.categories if isinstance(mark, Bars) else mark.x
        columns = {"x": across, "y": mark.y, "lower": mark.lower, "upper": mark.upper}
    return {name: np.asarray(v).ravel() for name, v in columns.items() if v is not None}


def _write_numbers(frame: pd.DataFrame, outline: Outline, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        write_csv(*records_of(frame, outline.is_synthetic), out)


def _template() -> jinja2.Template:
    environment = jinja2.Environment(  # with delimiters that LaTeX does not use
        loader=jinja2.PackageLoader("capaxis._report", "assets"),
        block_start_string="((*",
        block_end_string="*))",
        variable_start_string="(((",
        variable_end_string=")))",
        comment_start_string="((=",
        comment_end_string="=))",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["tex"] = escape
    environment.tests["table"] = lambda shown: isinstance(shown, Table)
    return environment.get_template("report.tex")
