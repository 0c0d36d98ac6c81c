"""Tables and sentences as HTML, for notebooks and the report."""

import re
from collections.abc import Sequence

from markupsafe import Markup, escape

from capaxis._render.tables import Cell, Column, Row, Table
from capaxis._text import SYNTHETIC_NOTICE, marked, printable, split_code

# A date, or "p = 0.05".
_UNBROKEN = re.compile(r"\b\d{4}-\d\d(?:-\d\d)?\b|\b\w (?:=|&lt;) -?\d+(?:\.\d+)?")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff]+(?:[ \u200c\u200d]+[\u0590-\u08ff]+)*")


def sentence_html(text: str) -> Markup:
    parts = split_code(text)
    parts[::2] = map(_prose, parts[::2])
    parts[1::2] = map(Markup("<code>{}</code>").format, parts[1::2])
    return Markup().join(parts)


def table_html(table: Table) -> Markup:
    """The bare `<table>`, without its title and notes."""
    headings = Markup().join(
        Markup('<th scope="col"{}>{}</th>').format(_alignment(column), _prose(column.heading))
        for column in table.columns
    )
    bodies = Markup().join(_body(heading, rows, table.columns) for heading, rows in table.groups())
    return Markup("<table><thead><tr>{}</tr></thead>{}</table>").format(headings, bodies)


def result_html(
    tables: Sequence[Table],
    findings: Sequence[str],
    warnings: Sequence[str],
    footer: str,
    is_synthetic: bool,
) -> str:
    """The answer comes first."""
    blocks = _paragraphs(findings)
    for table in tables:
        title = marked(table.title, is_synthetic=is_synthetic)
        blocks += [
            Markup("<p><b>{}</b></p>").format(sentence_html(title)),
            table_html(table),
            Markup("<p><small>{}</small></p>").format(sentence_html(" ".join(table.notes))),
        ]
    blocks += _paragraphs([f"Warning: {warning}" for warning in warnings] + [footer] * bool(footer))
    blocks += _paragraphs([SYNTHETIC_NOTICE] * is_synthetic)
    # Without these classes a notebook would typeset the text between two dollar signs.
    wrapper = Markup('<div class="tex2jax_ignore mathjax_ignore">{}</div>')
    return str(wrapper.format(Markup("\n").join(blocks)))


def _paragraphs(sentences: Sequence[str]) -> list[Markup]:
    return [Markup("<p>{}</p>").format(sentence_html(sentence)) for sentence in sentences]


def _body(heading: str, rows: list[Row], columns: Sequence[Column]) -> Markup:
    lines = [Markup("<tr>{}</tr>").format(Markup().join(map(_cell, row, columns))) for row in rows]
    if heading:
        group = Markup(  # a page pins the span, so that it stays in sight as the table scrolls
            '<tr><th scope="rowgroup" colspan="{}" style="text-align:left">'
            "<span>{}</span></th></tr>"
        )
        lines.insert(0, group.format(len(columns), heading))
    return Markup("<tbody>{}</tbody>").format(Markup().join(lines))


def _cell(cell: Cell, column: Column) -> Markup:
    stars = Markup("<sup>{}</sup>").format(cell.stars) if cell.stars else ""
    return Markup("<td{}>{}{}</td>").format(_alignment(column), _prose(cell.text), stars)


def _prose(text: str) -> Markup:
    # Unless it is isolated, a Hebrew or Arabic name changes places with a number that follows it.
    escaped = _RIGHT_TO_LEFT.sub(r"<bdi>\g<0></bdi>", str(escape(printable(text))))
    return Markup(_UNBROKEN.sub(r'<span class="unbroken">\g<0></span>', escaped))


def _alignment(column: Column) -> Markup:
    return Markup(' class="number"' if column.is_numeric else ' style="text-align:left"')
