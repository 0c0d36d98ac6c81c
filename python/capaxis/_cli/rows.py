"""Print a query's rows, of which there may be more than memory holds."""

import decimal
import logging
import math
import shutil
import sys
from collections.abc import Sequence
from itertools import chain, islice

import pandas as pd

from capaxis._api.query import PendingRows
from capaxis._api.questions import question_names, question_summary
from capaxis._render import Column, Table
from capaxis._render.latex import latex_table
from capaxis._render.records import write_csv, write_json
from capaxis._render.terminal import WIDTH, table_text
from capaxis.errors import InputError

_MOST_TABLE_ROWS = 1000
_ROWS_WHEN_CUT = 100
_MOST_PLACES = 9

log = logging.getLogger("capaxis")


def print_rows(pending: PendingRows, output_format: str) -> None:
    fields, rows = pending.fields, pending.rows()
    if output_format in ("csv", "json"):
        write = write_csv if output_format == "csv" else write_json
        write(fields, rows, sys.stdout)
        return
    head = list(islice(rows, _MOST_TABLE_ROWS + 1))
    is_huge = len(head) > _MOST_TABLE_ROWS
    too_many = f"The result has more than {_MOST_TABLE_ROWS:,} rows"
    if output_format == "latex":
        if is_huge:
            raise InputError(f"{too_many}, too many for LaTeX. Add a limit, or use --format csv.")
        print(latex_table(_table(fields, head, "Query"), pending.is_synthetic), end="")
    elif not is_huge:
        print(table_text(_table(fields, head), pending.is_synthetic, _width()))
        if not head:
            log.info("No row matches.")
    elif sys.stdout.isatty():
        print(table_text(_table(fields, head[:_ROWS_WHEN_CUT]), pending.is_synthetic, _width()))
        log.info(
            "%s: only the first %d are shown. --format csv gives all.", too_many, _ROWS_WHEN_CUT
        )
    else:
        log.info("%s, so it is written as CSV.", too_many)
        write_csv(fields, chain(head, rows), sys.stdout)


def print_questions() -> None:
    frame = pd.DataFrame({"name": question_names()})
    frame["question"] = frame["name"].map(question_summary)
    title = "Ready-made questions: run one with `capaxis query NAME [--set VARIABLE=VALUE]`"
    columns = (Column("name", "Name"), Column("question", "Question"))
    print(table_text(Table("questions", title, frame, columns), is_synthetic=False))


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH


def _table(fields: list[str], rows: Sequence[Sequence[object]], title: str = "") -> Table:
    frame = pd.DataFrame(rows, columns=fields, dtype=object)
    columns = tuple(Column(field, field, _format(list(frame[field].dropna()))) for field in fields)
    return Table("query", title, frame, columns)


def _format(values: list[object]) -> str:
    """Exact numbers in full. Floats line up at the point, with six digits of the largest."""
    if values and isinstance(values[0], int | decimal.Decimal):
        return "d"
    if not any(isinstance(value, float) for value in values):
        return ""
    sizes = [abs(v) for v in values if isinstance(v, float) and v and math.isfinite(v)] or [1]
    # The smallest keeps two digits, so that no number is shown as zero.
    places = max(5 - _exponent(max(sizes)), 1 - _exponent(min(sizes)), 0)
    if places > _MOST_PLACES:
        return ".6g"
    needed = (n for n in range(places) if all(round(size, n) == size for size in sizes))
    return f",.{next(needed, places)}f"


def _exponent(size: float) -> int:
    return math.floor(math.log10(size))
