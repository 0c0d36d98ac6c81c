"""What the page's scripts know of each table and figure, to filter it and to offer it as a file."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from capaxis._render import Chart, Column, HeatMap, Panel, Table
from capaxis._render.colours import Palette
from capaxis._render.interactive import axes_note, legend_key, panel_json, plot_pixels
from capaxis._render.latex import latex_figure, latex_table_parts
from capaxis._render.records import json_value
from capaxis._render.tidy import field_names
from capaxis._report.outline import Block, Outline
from capaxis._text import printable

_SETTING_FIELDS = ("axis", "schedule", "frequency")


def table_data(table: Table, block: Block, outline: Outline) -> dict[str, Any]:
    """``rows`` follow the HTML table's rows, so a group's heading is one, with no ``values``.

    A row, column or field belongs to a model by its data, never by its text: q5 also names a
    provider.
    """
    named = replace(table, name=block.stem(table))
    before, lines, after = latex_table_parts(named, outline.is_synthetic)
    fields, records = _fields(table), iter(table.frame.to_dict("records"))
    axes = _axes_by_name(block)
    rows: list[dict[str, Any]] = []
    for heading, own in table.groups():
        rows += [{}] * bool(heading)
        for _, record in zip(own, records, strict=False):
            values = [_value(record[field]) for field in fields]
            rows.append({"values": values, "model": json_value(record.get("model"))})
            if axes:
                rows[-1]["axis"] = record.get("axis") or axes.get(str(record.get("name")).lower())
    columns = [_model_of(column) for column in table.columns]
    return {
        "models": _among([*columns, *(row.get("model") for row in rows)], outline),
        "columns": columns,
        "fields": list(fields.values()),
        "rows": [{**row, "latex": line} for row, line in zip(rows, lines, strict=True)],
        "latex": [before, after],
    }


def lookup_data(table: Table, block: Block) -> dict[str, Any] | None:
    if not (block.lookup and block.lookup.table == table.name):
        return None
    left_out = [list(map(printable, pair)) for pair in block.lookup.left_out.items()]
    return {"leftOut": left_out, "otherwise": block.lookup.otherwise}


def chart_data(chart: Chart, block: Block, outline: Outline) -> dict[str, Any]:
    palette, axes = Palette(outline.models), _axes_by_name(block)
    marks = [mark for own in chart.panels for mark in own.marks if not isinstance(mark, HeatMap)]
    models = [_named_in(panel.title, outline.models) for panel in chart.panels]
    # An axis may share a model's name, but then the panels' titles are not all models.
    is_by_model = all(models)
    panels = [
        {
            **panel_json(panel, chart, palette, outline.is_synthetic),
            "title": printable(panel.title),
            "model": model if is_by_model else None,
            "axis": None if is_by_model else axes.get(_named_in(panel.title.lower(), axes)),
            "categories": list(map(printable, panel.y_categories)),
        }
        for panel, model in zip(chart.panels, models, strict=True)
    ]
    stem = block.stem(chart)
    return {
        "models": _among([*(own["model"] for own in panels), *(m.model for m in marks)], outline),
        "panels": panels,
        "sharesY": chart.shares_y,
        "axes": axes,
        "latex": latex_figure(replace(chart, name=stem), f"{stem}.png", outline.is_synthetic),
    }


def chart_frame(chart: Chart, outline: Outline) -> dict[str, Any]:
    """What the page puts around the plots: their heights, the legend, and any shared labels."""
    palette = Palette(outline.models)
    keys = {
        mark.label: (mark, legend_key(mark, panel, chart, palette))
        for panel in chart.panels
        for mark in panel.marks
        if not isinstance(mark, HeatMap)
    }
    return {
        "panels": [(panel, plot_pixels(panel, chart), _is_fine(panel)) for panel in chart.panels],
        "legend": [keys[label] for label in chart.legend],
        "axes": axes_note(chart),
    }


def _fields(table: Table) -> dict[str, dict[str, str | None]]:
    """The frame's fields that a download holds, each with its name there and its model."""
    group = [table.group] if table.group else []
    setting = [field for field in _SETTING_FIELDS if field in table.frame]
    return {
        field: {"name": printable(name), "model": _model_of(column)}
        for column in (*map(_unshown, group), *table.columns, *map(_unshown, setting))
        for field, name in field_names(column).items()
    }


def _unshown(field: str) -> Column:
    return Column(field, heading="")


def _model_of(column: Column) -> str | None:
    return column.heading if column.spread and column.spread.across == "model" else None


def _among(names: Sequence[object], outline: Outline) -> list[str]:
    return [model for model in outline.models if model in names]


def _value(value: object) -> object:
    plain = json_value(value)
    return printable(plain) if isinstance(plain, str) else plain


def _axes_by_name(block: Block) -> dict[str, str]:
    return {view.name.lower(): view.axis for view in block.views}


def _named_in(title: str, names: Collection[str]) -> str:
    """The name that a panel's title is, or has before a colon."""
    return next((own for own in (title, title.rpartition(": ")[0]) if own in names), "")


def _is_fine(panel: Panel) -> bool:
    """Whether it has a band with so many points that it must be wide, to point at each."""
    return any(line.lower is not None and np.size(line.x) > 100 for line in panel.lines)
