"""Find a stretch of dates that is not of the frequency it should be. For stocks and factors."""

import statistics
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise

import numpy as np

# A holiday or a closure makes one long gap, or two. It never makes this many in a row.
_GAPS_IN_A_ROW = 3
_DAYS_IN_A_LONG_GAP = 5
# Dates two or three times a week skip weekdays in most of their gaps. A four-day week, such as
# NYSE's in 1968, does so in a quarter of them.
_WINDOW, _MOST_OF_WINDOW = 15, 10
_SPACINGS = {"daily": (1, 1), "weekly": (6, 8), "monthly": (27, 33), "quarterly": (88, 94)}


@dataclass(frozen=True)
class Stretch:
    first: date
    last: date
    typical_gap: float  # in days

    def __str__(self) -> str:
        return f"the dates from {self.first} to {self.last} are {self.spacing}"

    @property
    def spacing(self) -> str:
        for name, (least, most) in _SPACINGS.items():
            if least <= self.typical_gap <= most:
                return name
        return f"about {self.typical_gap:.0f} days apart"


def odd_stretches(days: Collection[date], frequency: str) -> list[Stretch]:
    """The stretches, in order, that are not "daily" or not "monthly".

    Give the dates as they will be stored, old and new together: a correction's own are scattered.
    """
    ordered = sorted(set(days))
    marks = _not_daily(ordered) if frequency == "daily" else _not_monthly(ordered)
    stretches = []
    for start, end in _runs(marks):
        inside = ordered[start : end + 1]
        gap = statistics.median((b - a).days for a, b in pairwise(inside))
        stretches.append(Stretch(inside[0], inside[-1], gap))
    return stretches


def even_spacing(dates: Collection[date]) -> str | None:
    """Such as "monthly", for dates that are sparse throughout and not merely scattered."""
    gaps = [(b - a).days for a, b in pairwise(sorted(dates))]
    for stretch in odd_stretches(dates, "daily"):
        if 10 * sum(0.5 < gap / stretch.typical_gap < 1.5 for gap in gaps) >= 9 * len(gaps):
            return stretch.spacing
    return None


def _not_daily(days: Sequence[date]) -> list[bool]:
    """For each gap between two dates, whether it belongs to a stretch that is too sparse."""
    marks = _in_a_row([(b - a).days >= _DAYS_IN_A_LONG_GAP for a, b in pairwise(days)])
    dates = np.array(days, dtype="datetime64[D]")
    skips = np.busday_count(dates[:-1] + 1, dates[1:]) > 0
    for start in range(len(skips) - _WINDOW + 1):
        (found,) = skips[start : start + _WINDOW].nonzero()
        if len(found) >= _MOST_OF_WINDOW:
            for position in range(start + found[0], start + found[-1] + 1):
                marks[position] = True
    return marks


def _not_monthly(days: Sequence[date]) -> list[bool]:
    months = [12 * day.year + day.month for day in days]
    sparse = _in_a_row([b - a > 1 for a, b in pairwise(months)])
    dense = _in_a_row([(b - a).days < 20 for a, b in pairwise(days)])
    return [a or b for a, b in zip(sparse, dense, strict=True)]


def _in_a_row(marks: Sequence[bool]) -> list[bool]:
    kept = [False] * len(marks)
    for start, end in _runs(marks):
        if end - start >= _GAPS_IN_A_ROW:
            kept[start:end] = marks[start:end]
    return kept


def _runs(marks: Sequence[bool]) -> Iterator[tuple[int, int]]:
    """Where each run of true marks starts, and where it has ended."""
    start = 0
    for mark, run in groupby(marks):
        end = start + len(list(run))
        if mark:
            yield start, end
        start = end
