"""The report as one HTML file that needs no network."""

from functools import partial
from importlib import resources

import jinja2
from markupsafe import Markup

from capaxis._render import Table
from capaxis._render.html import sentence_html, table_html
from capaxis._report.main_blocks import SCHEDULE_NAMES
from capaxis._report.outline import Outline
from capaxis._report.page_data import chart_data, chart_frame, lookup_data, table_data
from capaxis._text import SYNTHETIC, SYNTHETIC_NOTICE, printable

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
    environment.globals |= {
        "outline": outline,
        "table_data": partial(table_data, outline=outline),
        "lookup_data": lookup_data,
        "chart_data": partial(chart_data, outline=outline),
        "chart_frame": partial(chart_frame, outline=outline),
        "synthetic_tag": SYNTHETIC,
    }
    curves = outline.opening.curves
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    return environment.get_template("page.html").render(
        models={model: model for model in outline.models},
        frequencies={block.frequency: block.frequency for block in curves},
        schedules={b.schedule: SCHEDULE_NAMES[b.schedule] for b in curves if b.schedule},
        synthetic_notice=SYNTHETIC_NOTICE,
        plotly=Markup(plotly.read_text(encoding="utf-8")),
    )


def _is_long(table: Table) -> bool:
    return table.group is None and len(table.frame) > _LONG_TABLE_ROWS
