"""Tables and sentences as plain text, within 100 columns."""

from collections.abc import Sequence

import rich.table
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.text import Text

from capaxis._render.tables import Column, Table
from capaxis._text import SYNTHETIC_NOTICE, marked, printable, wrapped

WIDTH = 100
_GAP = "  "
_NO_STAR = "\N{BRAILLE PATTERN BLANK}"  # keeps digits in line, where rich would strip a space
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
        (heading, [[cell.text + cell.stars.replace(" ", _NO_STAR) for cell in row] for row in rows])
        for heading, rows in table.groups()
    ]
    headings = [printable(column.heading) for column in table.columns]
    widths = _widths(table.columns, headings, [row for _, rows in groups for row in rows], width)

    def lines(rows: Sequence[Sequence[str]], shown: Sequence[int]) -> list[str]:
        grid = rich.table.Table.grid(padding=(0, len(_GAP)))
        for i in shown:
            side: JustifyMethod = "right" if table.columns[i].is_numeric else "left"
            grid.add_column(width=widths[i], justify=side, overflow="fold")
        for row in rows:
            grid.add_row(*(Text(row[i]) for i in shown))
        drawn = Console(width=sum(widths) + width).render_lines(grid, pad=False)
        texts = ("".join(piece.text for piece in line) for line in drawn)
        return [text.replace(_NO_STAR, " ").rstrip() for text in texts]

    blocks = []
    for shown in _split(widths, width):
        block = lines([headings, ["-" * own for own in widths]], shown)
        for heading, rows in groups:
            block += [paragraph(heading, width)] * bool(heading) + lines(rows, shown)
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
