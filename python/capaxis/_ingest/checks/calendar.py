"""The dates of the stock rows, and what each holds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from capaxis._ingest.base.macros import call_macro
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.checks.census import Tally


@dataclass(frozen=True)
class DateCount:
    rows: int
    ordinary: int  # those that are no delisting rows; none on a date that is no trading day
    with_cap: int
    with_return: int
    typical_cap: float | None  # the geometric mean


Calendar = Mapping[date, DateCount]


def calendar_of(tallies: Iterable[Tally]) -> Calendar:
    """The stock rows, counted by date and in order of date."""
    by_day: dict[date, list[Tally]] = defaultdict(list)
    for tally in tallies:
        by_day[tally.day].append(tally)
    return {day: _count(by_day[day]) for day in sorted(by_day)}


def _count(tallies: Sequence[Tally]) -> DateCount:
    ordinary = [tally for tally in tallies if not tally.is_delisting]
    caps = sum(tally.cap for tally in tallies)
    return DateCount(
        rows=sum(tally.rows for tally in tallies),
        ordinary=0 if all(t.is_blank for t in tallies) else sum(t.rows for t in ordinary),
        with_cap=sum(tally.cap for tally in ordinary),
        with_return=sum(tally.either_return for tally in ordinary),
        typical_cap=math.exp(sum(t.sum_of_log_caps for t in tallies) / caps) if caps else None,
    )


def trading_dates(calendar: Calendar) -> list[date]:
    return [day for day, count in calendar.items() if count.ordinary]


def thin_dates(workspace: Workspace, calendar: Calendar) -> set[date]:
    """The dates with far fewer rows than their neighbours, by the macro that stops a build."""
    days = trading_dates(calendar)
    columns = {
        "date": pa.array(days, pa.date32()),
        "n_rows": pa.array([calendar[day].ordinary for day in days], pa.int64()),
    }
    name = workspace.new_name("calendar")
    workspace.connection.register(name, pa.table(columns))
    return set(workspace.values(call_macro("thin_dates.sql", "thin_dates", name)))
