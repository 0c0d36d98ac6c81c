"""The report as one HTML file that needs no network."""

from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from capaxis._render import Chart, HeatMap, Panel, Table
from capaxis._render.colours import Palette
from capaxis._render.html import sentence_html, table_html
from capaxis._render.interactive import axes_note, legend_key, panel_json, plot_pixels
from capaxis._render.text import SYNTHETIC, SYNTHETIC_NOTICE, printable
from capaxis._report.main_blocks import SCHEDULE_NAMES
from capaxis._report.outline import Block, Outline

_LONG_TABLE_ROWS = 20


def page_html(outline: Outline) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("capaxis._report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"sentence": sentence_html, "table": table_html, "printable": printable}
    environment.tests |= {"table": lambda shown: isinstance(shown, Table), "long": _is_long}
    blocks = outline.blocks
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    return environment.get_template("page.html").render(
        outline=outline,
        models={model: model for model in outline.models},
        frequencies={block.frequency: block.frequency for block in blocks if block.frequency},
        schedules={b.schedule: SCHEDULE_NAMES[b.schedule] for b in blocks if b.schedule},
        drawing=lambda chart, block: _drawing(chart, block, outline),
        synthetic_tag=SYNTHETIC,
        synthetic_notice=SYNTHETIC_NOTICE,
        plotly=Markup(plotly.read_text(encoding="utf-8")),
    )


def _is_long(table: Table) -> bool:
    return table.group is None and len(table.frame) > _LONG_TABLE_ROWS


def _drawing(chart: Chart, block: Block, outline: Outline) -> dict[str, Any]:
    """Each panel's plot, and the mark and key of each entry in the legend."""
    palette, beside = Palette(outline.models), _at_either_frequency(chart, block, outline)
    plots = [panel_json(own, chart, palette, outline.is_synthetic, beside) for own in chart.panels]
    marks = {
        mark.label: (mark, legend_key(mark, panel, chart, palette))
        for panel in chart.panels
        for mark in panel.marks
        if not isinstance(mark, HeatMap)
    }
    return {
        "panels": list(zip(chart.panels, plots, map(plot_pixels, chart.panels), strict=True)),
        "legend": [marks[label] for label in chart.legend],
        "axes": axes_note(chart),
    }


def _at_either_frequency(chart: Chart, block: Block, outline: Outline) -> list[Panel]:
    """Daily and monthly curves stand side by side, where two scales would mislead."""
    return [
        panel
        for other in outline.blocks
        if block.schedule and other.schedule == block.schedule and other is not block
        for shown in other.exhibits
        if isinstance(shown, Chart) and shown.name == chart.name
        for panel in shown.panels
    ]
