"""Tell whether two series that should move together are out of step."""

from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array

_SHIFTS = (1, -1, 2, -2)
_FEWEST_PAIRS = 12
# Markets in different time zones correlate up to about 0.6 with each other's previous day.
_CLOSE = 0.75
_STANDARD_ERRORS = 4


@dataclass(frozen=True)
class Shift:
    """A series is ``periods`` late, or early if that is negative.

    With one period, its value dated t belongs to t - 1. ``correlation`` is with the reference
    once that is put right, and ``unshifted`` is as the dates stand.
    """

    periods: int
    correlation: float
    unshifted: float

    def words(self, period: str) -> str:
        """Such as "one month late"."""
        count = f"one {period}" if abs(self.periods) == 1 else f"two {period}s"
        return f"{count} {'late' if self.periods > 0 else 'early'}"


def find_shift(series: Array, reference: Array) -> Shift | None:
    """The shift at which the two move together closely, and far better than they do unshifted.

    Both have a row for each of the same consecutive periods, and NaN where a value is missing.
    They may have a column for each of several assets, which are then pooled. Correlations are of
    ranks, so that a few wrong values cannot decide them.
    """
    unshifted, count = _rank_correlation(series, reference)
    if unshifted > _CLOSE:
        return None
    for periods in _SHIFTS:
        later, earlier = (series, reference) if periods > 0 else (reference, series)
        correlation, pairs = _rank_correlation(later[abs(periods) :], earlier[: -abs(periods)])
        if correlation > max(_CLOSE, 2 * unshifted) and count >= _FEWEST_PAIRS:
            gain = np.arctanh(min(correlation, 0.9999)) - np.arctanh(max(unshifted, 0))
            if gain > _STANDARD_ERRORS * np.sqrt(2 / (min(count, pairs) - 3)):
                return Shift(periods, correlation, unshifted)
    return None


def _rank_correlation(one: Array, other: Array) -> tuple[float, int]:
    """Spearman's correlation, or 0 where there is none to speak of, and its number of pairs."""
    both = np.isfinite(one) & np.isfinite(other)
    count = int(both.sum())
    if count < _FEWEST_PAIRS or np.ptp(one[both]) == 0 or np.ptp(other[both]) == 0:
        return 0.0, count
    return float(np.corrcoef(_ranks(one[both]), _ranks(other[both]))[0, 1]), count


def _ranks(values: Array) -> Array:
    """Tied values share their mean rank."""
    _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(ties) - ties / 2)[position])
