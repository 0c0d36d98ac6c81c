"""Unrounded records as CSV or JSON, written a row at a time."""

import csv
import datetime
import decimal
import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

import numpy as np
import pandas as pd

from capaxis._render.tables import as_text, is_missing
from capaxis._text import printable

Rows = Iterable[Sequence[object]]

# A spreadsheet runs text that starts like a formula, even after spaces.
_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?\d+\.?\d*([eE][+-]?\d+)?")


def records_of(frame: pd.DataFrame, is_synthetic: bool) -> tuple[list[str], Rows]:
    """A frame's fields and rows. Simulated ones say so in a field of their own."""
    if is_synthetic:
        frame = frame.assign(is_synthetic=True)
    return list(map(str, frame.columns)), frame.to_numpy(dtype=object).tolist()


def write_csv(fields: Sequence[str], rows: Rows, out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(inert, fields))
    writer.writerows(map(_csv_value, row) for row in rows)


def write_json(fields: Sequence[str], rows: Rows, out: TextIO) -> None:
    out.write("[")
    for index, row in enumerate(rows):
        record = dict(zip(fields, map(json_value, row), strict=True))
        out.write((",\n" if index else "\n") + json.dumps(record, allow_nan=False))
    out.write("\n]\n")


def json_value(value: object) -> object:
    """``value`` in JSON's own types: null for what is missing or infinite, and ISO dates."""
    if is_missing(value):
        return None
    if isinstance(value, float | np.floating | decimal.Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [json_value(item) for item in value]
    if isinstance(value, np.datetime64 | datetime.datetime):
        return as_text(pd.Timestamp(value)).replace(" ", "T")
    return as_text(value)


def _csv_value(value: object) -> object:
    if type(value) in (float, int, datetime.date):  # nearly every value of a large result
        return value if value == value else None
    if is_missing(value):
        return None
    if isinstance(value, list | tuple | np.ndarray):
        return inert(" | ".join(map(as_text, value)))
    if isinstance(value, float | np.number | decimal.Decimal):
        return value
    return inert(as_text(value))


def inert(text: str) -> str:
    """``text`` as a CSV cell that no spreadsheet runs, and no terminal obeys."""
    text = printable(text)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
