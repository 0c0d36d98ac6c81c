"""Spans of dates."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

MAX_GAP_DAYS = 14  # longer than any closure of the US exchanges since 1915

Span = tuple[date, date]


@dataclass(frozen=True)
class Cover:
    """Inclusive spans, in order."""

    spans: tuple[Span, ...] = ()

    @classmethod
    def of(cls, spans: Iterable[Span], longest_gap: int = MAX_GAP_DAYS) -> "Cover":
        """Spans that adjoin become one."""
        joined: list[Span] = []
        for first, last in sorted(spans):
            if joined and (first - joined[-1][1]).days <= longest_gap:
                joined[-1] = (joined[-1][0], max(joined[-1][1], last))
            else:
                joined.append((first, last))
        return cls(tuple(joined))

    @classmethod
    def around(cls, days: Collection[date], *, up_to: Collection[date]) -> "Cover":
        """The widest spans that hold ``days`` and none of the dates ``up_to``."""
        edges = {date.min, date.max, *up_to}
        runs = [list(run) for _, run in groupby(sorted({*days, *edges}), edges.__contains__)]
        return cls(
            tuple(
                (before[-1] + timedelta(1), after[0] - timedelta(1))
                for before, after in zip(runs[::2], runs[2::2], strict=False)
            )
        )

    def __contains__(self, day: date) -> bool:
        return any(first <= day <= last for first, last in self.spans)

    def __bool__(self) -> bool:
        return bool(self.spans)

    def holds(self, column: str) -> str:
        """SQL for whether the date in ``column`` is covered."""
        within = [f"{column} between '{first}' and '{last}'" for first, last in self.spans]
        return f"({' or '.join(within) or 'false'})"

    def __str__(self) -> str:
        return " and ".join(f"{first} to {last}" for first, last in self.spans)


EVERY_DATE = Cover(((date.min + timedelta(1), date.max - timedelta(1)),))


def is_one_of(column: str, days: Iterable[date]) -> str:
    """SQL for whether the date in ``column`` is one of these."""
    listed = ", ".join(f"'{day}'" for day in days)
    return f"{column} in (select unnest([{listed}]::date[]))"
