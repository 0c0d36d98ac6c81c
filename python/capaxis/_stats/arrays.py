"""The array type that the statistics share, and two small operations on it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def ratio(numerator: Array, denominator: Array) -> Array:
    """The quotient, or NaN where the denominator is not positive."""
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.nan))


def on_all_dates(rows: Array, has_date: Array | None) -> Array:
    """Rows (T, L) put in their places among more dates, with zeros on the others."""
    if has_date is None:
        return rows
    spread = np.zeros((len(has_date), rows.shape[1]))
    spread[has_date] = rows
    return spread
