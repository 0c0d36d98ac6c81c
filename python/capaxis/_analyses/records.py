"""Frames of records, as results hold them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd


def records_frame(records: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """A frame in which a withheld verdict stays None, whatever the other rows hold."""
    frame = pd.DataFrame(records)
    for field in frame:
        if field.startswith(("is_", "passes_")):
            frame[field] = pd.Series([record.get(field) for record in records], dtype=object)
            frame[field] = frame[field].infer_objects()
    return frame


def stacked(frames: Sequence[pd.DataFrame], *, first: str | Sequence[str] = ()) -> pd.DataFrame:
    """One frame below another, with the columns that name a row in front."""
    frame = pd.concat(frames, ignore_index=True)
    leading = [first] if isinstance(first, str) else list(first)
    return frame[[*leading, *(field for field in frame if field not in leading)]]


def groups(frame: pd.DataFrame, field: str) -> list[tuple[str, pd.DataFrame]]:
    """Each value of a field with its rows, in order of appearance."""
    return [(str(value), rows) for value, rows in frame.groupby(field, sort=False, dropna=False)]
