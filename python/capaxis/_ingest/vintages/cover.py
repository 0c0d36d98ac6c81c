"""The dates that a load covers."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

MAX_GAP_DAYS = 14  # longer than any closure of the exchanges since 1915

Span = tuple[date, date]


@dataclass(frozen=True)
class Cover:
    """Inclusive spans, in order. Files that adjoin make one span."""

    spans: tuple[Span, ...] = ()

    @classmethod
    def of(cls, spans: Iterable[Span]) -> "Cover":
        joined: list[Span] = []
        for first, last in sorted(spans):
            if joined and (first - joined[-1][1]).days <= MAX_GAP_DAYS:
                joined[-1] = (joined[-1][0], max(joined[-1][1], last))
            else:
                joined.append((first, last))
        return cls(tuple(joined))

    @property
    def years(self) -> set[int]:
        return {year for first, last in self.spans for year in range(first.year, last.year + 1)}

    def holds(self, column: str) -> str:
        """SQL for whether the date in ``column`` is covered."""
        within = [f"{column} between '{first}' and '{last}'" for first, last in self.spans]
        return f"({' or '.join(within) or 'false'})"

    def starts_on(self, column: str) -> str:
        return f"""{column} in ({", ".join(f"'{first}'" for first, _ in self.spans) or "null"})"""

    def __str__(self) -> str:
        return " and ".join(f"{first} to {last}" for first, last in self.spans)
