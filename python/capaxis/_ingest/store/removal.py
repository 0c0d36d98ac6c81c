"""Decide which of the stored stock rows that a load lacks are removed.

A load always stores its own rows. As a correction it removes nothing. Only a new export does: a
stretch of some length in which the load has nearly all the stored dates, and in every month nearly
all the stored stocks. There the stocks that it lacks go.

A date that it lacks needs more, because every day but one may also be a correction. Either the date
looks stray (thin, on a weekend, or without returns of its own), or the load brings new dates, which
no subset of the stored rows can. So reloading whole dates of clean data never changes anything.

docs/corrections.md gives the rule to users.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise

from capaxis._ingest.base.cover import Cover, Span, is_one_of
from capaxis._ingest.base.shapes import StockShape
from capaxis._ingest.checks.calendar import Calendar, thin_dates, trading_dates
from capaxis._ingest.read.cells.dates import is_weekend
from capaxis._ingest.store.differences import Difference
from capaxis._ingest.store.draft import Draft

PERCENT_OF_STOCKS = 80
_PERCENT_OF_DATES = 90
MOST_STRAY_STOCKS = 0.1  # the share that a new export may drop; or one stock, of five or more
FEWEST_DATES = {"daily": 15, "monthly": 6}


@dataclass
class Removal:
    """On the ``cleared`` dates, the stored rows that the load lacks are removed."""

    cleared: set[date] = field(default_factory=set)
    # A delisting row on a stretch's first date follows a last trade outside it, and so stays.
    starts: set[date] = field(default_factory=set)
    kept_dates: list[date] = field(default_factory=list)  # lone dates that a new export lacks

    def removes(self, day: str, is_delisting: str) -> str:
        """SQL for whether a stored row goes if the load lacks it."""
        stays = f"{is_delisting} and {is_one_of(day, self.starts)}"
        return f"({is_one_of(day, self.cleared)} and not ({stays}))"


@dataclass(frozen=True)
class StockOverlap:
    """A load beside the stored rows. ``held`` are the trading dates that the load has."""

    draft: Draft
    shape: StockShape
    stored: Calendar
    held: Collection[date]
    differences: Mapping[date, Difference]

    def removal(self, file_spans: Collection[Span], *, allow_gaps: bool) -> Removal:
        removal = Removal()
        stretches = Cover.of(((day, day) for day in self.held), self.shape.longest_gap)
        for first, last in stretches.spans:
            removal.starts.add(first)
            if allow_gaps:
                removal.cleared.update(day for day in self.held if first <= day <= last)
            self._judge_stretch(first, last, removal)
        if allow_gaps:
            for first, last in Cover.of(file_spans, self.shape.longest_gap).spans:
                inside = [day for day in self.stored if first <= day <= last]
                if 2 * sum(day in self.held for day in inside) > len(inside):
                    removal.cleared.update(inside)
        # A date's ordinary rows lie in one table.
        removal.cleared.update(d for d in self.held if self.differences[d].lacking_in_other_layout)
        removal.kept_dates = [day for day in removal.kept_dates if day not in removal.cleared]
        return removal

    def _judge_stretch(self, first: date, last: date, removal: Removal) -> None:
        inside = [day for day in self.stored if first <= day <= last]
        shared = [day for day in inside if day in self.held]
        if self._has_other_stocks(shared):
            removal.cleared.update(shared)
        if not shared or not self._has_most_stocks(shared):
            return
        adds_dates = sum(first <= day <= last for day in self.held) > len(shared)
        lacking = [day for day in inside if day not in self.held and self.stored[day].ordinary]
        is_long = len(shared) >= FEWEST_DATES[self.shape.frequency]
        if not is_long and any(d not in self.held and d not in self._thin for d in self._trading):
            return
        unexplained = [day for day in lacking if not self._is_stray(day, adds_dates=adds_dates)]
        if 100 * len(shared) < _PERCENT_OF_DATES * (len(shared) + len(unexplained)):
            return
        kept = [] if adds_dates else unexplained
        removal.kept_dates += kept
        removal.cleared.update(shared, set(lacking) - set(kept), self._thin_ends(first, last))
        if any(self.differences[day].added for day in shared) or adds_dates:
            # A date with only delisting rows goes once the load may have moved them.
            removal.cleared.update(day for day in inside if not self.stored[day].ordinary)

    def _has_most_stocks(self, days: Collection[date]) -> bool:
        stored: Counter[date] = Counter()
        lacking: Counter[date] = Counter()
        for day in days:
            stored[day.replace(day=1)] += self.stored[day].with_cap
            lacking[day.replace(day=1)] += self.differences[day].lacking_with_cap
        dates = Counter(day.replace(day=1) for day in days)
        return all(
            lacking[month] <= max(MOST_STRAY_STOCKS * rows, min(dates[month], rows / 5))
            for month, rows in stored.items()
        )

    def _has_other_stocks(self, days: Collection[date]) -> bool:
        """Identifiers that are spelled anew would double the market, if both kinds were kept."""
        many = sum(self.stored[day].with_cap for day in days) * (1 - PERCENT_OF_STOCKS / 100)
        added = sum(self.differences[day].added for day in days)
        lacking = sum(self.differences[day].lacking_with_cap for day in days)
        return min(added, lacking) > many + 0.5

    def _is_stray(self, day: date, *, adds_dates: bool) -> bool:
        if self.shape.frequency == "monthly":
            return False  # it would leave a hole
        if day in self._thin:
            return True
        if is_weekend(day) and not self._weekdays_held[day.weekday()]:
            # Some markets trade every Saturday or Sunday.
            is_rare = 20 * self._weekdays_stored[day.weekday()] < len(self._trading)
            if is_rare or adds_dates or self._weekdays_stored[day.weekday()] == 1:
                return True
        return day in self._stale

    def _thin_ends(self, first: date, last: date) -> list[date]:
        """Thin dates beyond the stretch, where the stored calendar has nothing else."""
        ends = []
        for beyond in (
            [day for day in self._trading if day < first],
            [day for day in self._trading if day > last],
        ):
            if all(day in self._thin and day not in self.held for day in beyond):
                ends += beyond
        return ends

    @cached_property
    def _trading(self) -> list[date]:
        return trading_dates(self.stored)

    @cached_property
    def _thin(self) -> set[date]:
        return thin_dates(self.draft.workspace, self.stored)

    @cached_property
    def _weekdays_held(self) -> Counter[int]:
        return Counter(day.weekday() for day in self.held)

    @cached_property
    def _weekdays_stored(self) -> Counter[int]:
        return Counter(day.weekday() for day in self._trading)

    @cached_property
    def _stale(self) -> set[date]:
        """Lacking dates, such as holidays, whose returns are all zero or the last date's again."""
        first, last = min(self.held), max(self.held)
        pairs = [
            (before, day)
            for before, day in pairwise(self._trading)
            if first < day < last and day not in self.held and before in self.held
        ]
        if not pairs:
            return set()
        values = ", ".join(f"(date '{before}', date '{day}')" for before, day in pairs)
        days = self.draft.days(*{day.year for pair in pairs for day in pair})
        return set(
            self.draft.workspace.values(
                f"""select today.day from (values {values}) as pairs (before, day)
                join {days} as today on today.day = pairs.day
                left join {days} as earlier on earlier.stock = today.stock and earlier.day = before
                group by today.day
                having bool_and(coalesce(today.ret in (0, earlier.ret), today.ret is null))"""
            )
        )
