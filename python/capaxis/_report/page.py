"""The report as one HTML file that needs no network."""

import base64
import gzip
import json
import zlib
from collections.abc import Callable
from functools import partial
from importlib import resources

import jinja2
from markupsafe import Markup

from capaxis._doubts import Doubt, Severity
from capaxis._render import Table
from capaxis._render.html import sentence_html, table_html
from capaxis._report.main_blocks import SCHEDULE_NAMES
from capaxis._report.outline import Block, Outline
from capaxis._report.page_data import chart_data, chart_frame, lookup_data, table_data
from capaxis._text import SYNTHETIC, SYNTHETIC_NOTICE, printable

_LONG_TABLE_ROWS = 20
_MOST_BYTES = 9_800_000  # so that mail takes it
_VIEWS = '<script type="application/json" id="views">'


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
    environment.filters["key"] = _key
    environment.tests |= {"table": lambda shown: isinstance(shown, Table), "long": _is_long}
    environment.globals |= {
        "outline": outline,
        "table_data": partial(table_data, outline=outline),
        "lookup_data": lookup_data,
        "chart_data": partial(chart_data, outline=outline),
        "chart_frame": partial(chart_frame, outline=outline),
        "synthetic_tag": SYNTHETIC,
        "Severity": Severity,
    }
    curves = outline.opening.curves
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    page = environment.get_template("page.html").render(
        models={model: model for model in outline.models},
        frequencies={block.frequency: block.frequency for block in curves},
        schedules={b.schedule: SCHEDULE_NAMES[b.schedule] for b in curves if b.schedule},
        synthetic_notice=SYNTHETIC_NOTICE,
        plotly=Markup(plotly.read_text(encoding="utf-8")),
    )
    blocks = environment.get_template("parts.html").module.blocks  # type: ignore[attr-defined]
    views = _packed_views(outline, blocks, room=_MOST_BYTES - len(page.encode()))
    return page.replace(_VIEWS, _VIEWS + views, 1)


def _packed_views(outline: Outline, html_of: Callable[[list[Block]], str], room: int) -> str:
    """The HTML of as many views as fit, by their block and their place in it.

    Few are ever opened, so each is compressed, which makes it a tenth of the size.
    """
    packed: dict[str, list[str]] = {}
    for block in sorted(outline.blocks, key=lambda block: len(block.views)):
        for view in block.views:
            text = base64.b64encode(gzip.compress(html_of([view.block]).encode(), 6, mtime=0))
            if (room := room - len(text)) < 0:
                break
            packed.setdefault(block.name, []).append(text.decode())
    return json.dumps(packed)


def _key(doubt: Doubt) -> int:
    return zlib.crc32(f"{doubt.kind} {doubt.short}".encode(errors="replace"))


def _is_long(table: Table) -> bool:
    return table.group is None and len(table.frame) > _LONG_TABLE_ROWS
