"""What the page's scripts know of each table and figure, to filter it and to offer it as a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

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
    rows: list[dict[str, Any]] = []
    for heading, own in table.groups():
        rows += [{}] * bool(heading)
        for _, record in zip(own, records, strict=False):
            values = [_value(record[field]) for field in fields]
            rows.append({"values": values, "model": json_value(record.get("model"))})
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
    palette, beside = Palette(outline.models), _at_either_frequency(chart, block, outline)
    marks = [mark for own in chart.panels for mark in own.marks if not isinstance(mark, HeatMap)]
    # An axis may share a model's name, but then the panels' titles are not all models.
    is_by_model = all(panel.title in outline.models for panel in chart.panels)
    panels = [
        {
            **panel_json(panel, chart, palette, outline.is_synthetic, beside),
            "title": printable(panel.title),
            "model": panel.title if is_by_model else None,
            "categories": list(map(printable, panel.y_categories)),
        }
        for panel in chart.panels
    ]
    stem = block.stem(chart)
    return {
        "models": _among([*(own["model"] for own in panels), *(m.model for m in marks)], outline),
        "panels": panels,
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
        "panels": [(panel, plot_pixels(panel)) for panel in chart.panels],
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
