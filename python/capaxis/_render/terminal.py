"""Tables and sentences as plain text, within 100 columns."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from capaxis._render.tables import Column, Table
from capaxis._text import SYNTHETIC_NOTICE, marked, printable, wrapped

WIDTH = 100
_GAP = "  "
_NARROWEST_TEXT = 24  # text columns fold down to this before a table is split


def paragraph(text: str, width: int = WIDTH) -> str:
    """Wrap at spaces only, so that paths and options can be copied."""
    return "\n".join(wrapped(text, width, breaks_words=False))


def result_text(
    tables: Sequence[Table], findings: Sequence[str], is_synthetic: bool, footer: str = ""
) -> str:
    """The answer comes first."""
    blocks = ["\n".join(map(paragraph, findings))]
    blocks += [table_text(table, is_synthetic) for table in tables]
    blocks += [footer, SYNTHETIC_NOTICE * is_synthetic]
    return "\n\n".join(filter(None, blocks))


def table_text(table: Table, is_synthetic: bool, width: int = WIDTH) -> str:
    """A table that is too wide continues below, beside its first column again."""
    groups = [
        (heading, [[cell.text + cell.stars for cell in row] for row in rows])
        for heading, rows in table.groups()
    ]
    headings = [printable(column.heading) for column in table.columns]
    widths = _widths(table.columns, headings, [row for _, rows in groups for row in rows], width)

    def lines(row: Sequence[str], shown: Sequence[int]) -> Iterator[str]:
        for texts in zip_longest(*(_folded(row[i], widths[i]) for i in shown), fillvalue=""):
            pairs = zip(texts, shown, strict=True)
            yield _GAP.join(_padded(t, widths[i], table.columns[i]) for t, i in pairs).rstrip()

    blocks = []
    for shown in _split(widths, width):
        block = [*lines(headings, shown), _GAP.join("-" * widths[i] for i in shown)]
        for heading, rows in groups:
            block += [paragraph(heading, width)] if heading else []
            block += [line for row in rows for line in lines(row, shown)]
        blocks.append("\n".join(block))
    title = paragraph(marked(table.title, is_synthetic=is_synthetic), width)
    return "\n\n".join(filter(None, [title, *blocks, paragraph(" ".join(table.notes), width)]))


def _widths(
    columns: Sequence[Column], headings: list[str], rows: list[list[str]], room: int
) -> list[int]:
    """Fold headings, then long text, until the table fits. Numbers are never folded."""
    cells = [max((cell_len(row[i]) for row in rows), default=1) for i in range(len(columns))]
    widths = [
        max(cell, cell_len(heading), 1) for cell, heading in zip(cells, headings, strict=True)
    ]
    room -= len(_GAP) * (len(columns) - 1)
    if sum(widths) > room:
        longest_words = [max(map(cell_len, heading.split()), default=1) for heading in headings]
        widths = [max(pair) for pair in zip(cells, longest_words, strict=True)]
    foldable = [i for i, column in enumerate(columns) if not column.is_numeric]
    for i in sorted(foldable, key=lambda i: -widths[i]):
        excess = max(sum(widths) - room, 0)
        widths[i] = max(widths[i] - excess, min(widths[i], _NARROWEST_TEXT))
    return widths


def _split(widths: list[int], room: int) -> list[list[int]]:
    """The indexes of the columns in each block."""
    blocks = [[0]]
    for index in range(1, len(widths)):
        used = sum(widths[i] + len(_GAP) for i in blocks[-1])
        if used + widths[index] > room and len(blocks[-1]) > 1:
            blocks.append([0])
        blocks[-1].append(index)
    return blocks


def _folded(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    lines = [""]
    for word in re.split("(?<=[ _/])", text):  # a long name folds after one of its separators
        if lines[-1] and cell_len(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [piece for line in lines for piece in chop_cells(line.rstrip(), width)]


def _padded(text: str, width: int, column: Column) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if column.is_numeric else text + padding
