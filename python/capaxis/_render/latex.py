"""Tables as LaTeX source, in booktabs style."""

import re
import unicodedata
from collections.abc import Iterable

from capaxis._render.charts import Chart
from capaxis._render.for_paper import naming_shin, without_asides
from capaxis._render.latex_scripts import in_script, script_definitions, script_runs
from capaxis._render.tables import Cell, Column, Table
from capaxis._text import SYNTHETIC_NOTICE, marked, split_code
from capaxis.errors import InputError

_ROWS_ON_A_PAGE = 42
_LONG_TEXT = 50  # characters
_NUMBER = re.compile(r"([<+-]?[\d,.]+%?)(?:e([+-]\d+))?")
_SYMBOLS = {
    **{char: f"\\{char}" for char in "&%#_{}"},
    "$": r"$\$$",  # the text font's is a bitmap in a small TeX installation
    # After \\ or a rule, a bracket or a star would be read as that command's argument.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{MINUS SIGN}": "$-$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{GREEK SMALL LETTER ALPHA}": r"$\alpha$",
    "β": r"$\beta$",
    "λ": r"$\lambda$",
    "\N{GREEK SMALL LETTER RHO}": r"$\rho$",
    "χ": r"$\chi$",
    "Δ": r"$\Delta$",
    "≈": r"$\approx$",
    "†": r"$\dagger$",
    "²": "$^2$",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
}


def escape(text: str) -> str:
    """``text`` as it reads. Other scripts than Latin need `script_definitions` before them."""
    parts = [_escape_characters(part) for part in split_code(text)]
    parts[1::2] = [rf"\texttt{{{code}}}" for code in parts[1::2]]
    return re.sub(r"(?<![^\s(])-(?=\d)", "$-$", "".join(parts)).replace(" = ", "~=~")


def latex_comments(sentences: Iterable[str]) -> str:
    """A comment line for each sentence, escaped so that it can be moved into the text."""
    return "".join(f"% {escape(sentence)}\n" for sentence in sentences)


def latex_table(table: Table, is_synthetic: bool, label: str | None = None) -> str:
    """A float that shrinks to the line's width if it must, or a longtable if it needs pages."""
    before, rows, after = latex_table_parts(table, is_synthetic, label)
    return "\n".join([before, *rows, after])


def latex_table_parts(
    table: Table, is_synthetic: bool, label: str | None = None
) -> tuple[str, list[str], str]:
    """The source before the rows, that of each row or group heading, and the source after."""
    if label and not re.fullmatch(r"[\w:./+ -]+", label):
        raise InputError(
            f"LaTeX cannot take {label!r} as a label. Use letters, digits and : . - _, "
            "as in 'tab:main'."
        )
    caption = _caption(table.title, label or f"tab:{table.name}", is_synthetic)
    notes = _notes(table.notes, is_synthetic)
    layout = _longtable if len(table.frame) > _ROWS_ON_A_PAGE else _float
    (before, after), rows = layout(table, caption, notes), _body(table)
    scripts = script_definitions("\n".join([*before, *rows, *after]))
    return scripts + "\n".join(before), rows, "\n".join(after) + "\n"


def latex_figure(chart: Chart, path: str, is_synthetic: bool) -> str:
    """A float for the picture at ``path``, with the chart's title and notes."""
    lines = [
        r"\begin{figure}[!htbp]",
        r"\centering",
        rf"\includegraphics[width=\linewidth,height=0.8\textheight,keepaspectratio]{{{path}}}",
        _caption(chart.title, f"fig:{chart.name}", is_synthetic),
        *_notes(chart.notes, is_synthetic),
        r"\end{figure}",
    ]
    body = "\n".join(lines) + "\n"
    return script_definitions(body) + body


def _caption(title: str, label: str, is_synthetic: bool) -> str:
    return rf"\caption{{{escape(marked(title, is_synthetic=is_synthetic))}}}\label{{{label}}}"


def _notes(notes: tuple[str, ...], is_synthetic: bool) -> list[str]:
    text = naming_shin(" ".join([SYNTHETIC_NOTICE] * is_synthetic + without_asides(notes)))
    if not text:
        return []
    return [rf"\par\medskip\parbox{{\linewidth}}{{\footnotesize\emph{{Note:}} {escape(text)}}}"]


def _float(table: Table, caption: str, notes: list[str]) -> tuple[list[str], list[str]]:
    before = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table}[!htbp]",
        r"\centering",
        caption,
        r"\smallskip\footnotesize\setlength{\tabcolsep}{5pt}",
        rf"\sbox0{{\begin{{tabular}}{{{_alignment(table)}}}",
        *_head(table),
    ]
    return before, [
        r"\bottomrule",
        r"\end{tabular}}",
        r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
        *notes,
        r"\end{table}",
    ]


def _longtable(table: Table, caption: str, notes: list[str]) -> tuple[list[str], list[str]]:
    alignment, head = _folding_alignment(table), _head(table)[1]
    widest = _row(map(_cell, _longest_cells(table), table.columns)).removesuffix(r"\\")
    before = [
        r"% Needs \usepackage{booktabs,longtable}",
        r"\begingroup\footnotesize\setlength{\tabcolsep}{5pt}",
        # A longtable cannot be scaled, so it takes a smaller type for as long as it is too wide.
        rf"\def\widest{{\sbox0{{\begin{{tabular}}{{{alignment}}}{head} {widest}\end{{tabular}}}}}}",
        r"\widest\ifdim\wd0>\linewidth\scriptsize\setlength{\tabcolsep}{3pt}\fi",
        r"\widest\ifdim\wd0>\linewidth\tiny\fi",
        rf"\begin{{longtable}}{{{alignment}}}",
        # An unseen row of the widest cells puts each heading over its column in a single pass.
        widest + r"\kill",
        caption + r" \\",
        *_head(table),
        r"\endfirsthead",
        *_head(table),
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
    ]
    return before, [
        r"\end{longtable}",
        *(note.replace(r"\medskip", r"\noindent", 1) for note in notes),
        r"\par\endgroup",
    ]


def _alignment(table: Table) -> str:
    return "".join("r" if column.is_numeric else "l" for column in table.columns)


def _folding_alignment(table: Table) -> str:
    """A longtable cannot shrink, so a column of long text gets a fixed width instead."""
    return "".join(
        r"p{0.4\linewidth}" if len(cell.text) > _LONG_TEXT else letter
        for letter, cell in zip(_alignment(table), _longest_cells(table), strict=True)
    )


def _longest_cells(table: Table) -> list[Cell]:
    rows = [row for _, own in table.groups() for row in own]
    return [max(cells, key=lambda cell: len(cell.text)) for cells in zip(*rows, strict=True)]


def _head(table: Table) -> list[str]:
    headings = (column.tex or escape(column.heading) for column in table.columns)
    return [r"\toprule", _row(headings), r"\midrule"]


def _body(table: Table) -> list[str]:
    lines: list[str] = []
    for heading, rows in table.groups():
        if heading:
            gap, width = "\\addlinespace\n" if lines else "", len(table.columns)
            lines.append(rf"{gap}\multicolumn{{{width}}}{{l}}{{\emph{{{escape(heading)}}}}} \\")
        lines += [_row(map(_cell, row, table.columns)) for row in rows]
    return lines


def _row(cells: Iterable[str]) -> str:
    row = " & ".join(cells) + r" \\"
    return "{}" + row if row.startswith("(") else row  # a rule above would take it as its trim


def _cell(cell: Cell, column: Column) -> str:
    text = escape(naming_shin(cell.text))
    if column.is_numeric and (number := _NUMBER.fullmatch(cell.text)):
        digits = re.sub("[,<]", r"{\g<0>}", number[1]).replace("%", r"\%")
        power = rf"\times10^{{{int(number[2])}}}" if number[2] else ""
        text = f"${digits}{power}$"
    stars = cell.stars.replace(" ", r"\phantom{*}")
    return f"{text}$^{{{stars}}}$" if stars else text


def _escape_characters(text: str) -> str:
    return "".join(
        in_script(run, script) if script and set(run) - {" ", *_SYMBOLS} else _escape_symbols(run)
        for run, script in script_runs(unicodedata.normalize("NFC", text))
    )


def _escape_symbols(text: str) -> str:
    unligated = re.split("(?<=-)(?=-)", text)  # two hyphens are no dash
    return "{}".join("".join(_SYMBOLS.get(char, char) for char in part) for part in unligated)
