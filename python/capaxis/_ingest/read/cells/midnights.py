"""Dates that are a day early, because a local midnight was written in UTC.

1 January in Berlin is 2010-12-31T23:00:00Z. Read as written, every month would be one early.
"""

import re
from collections.abc import Collection, Mapping
from datetime import date, timedelta

from capaxis._ingest.base.account import quoted
from capaxis._ingest.read.cells.dates import Day, is_weekend
from capaxis.errors import InputError

_CLOCK = re.compile(
    r"(?:[t _]|(?<=\d{4}):)\s*(?P<hour>\d\d?):(?:00|15|30)(?::00(?:[.,]0+)?)?\s*(?P<half>[ap]m)?\s*"
    r"(?P<utc>z|utc|gmt|(?:utc|gmt)?[-+]00(?::?00)?)?\s*$",
    re.IGNORECASE,
)
_EARLIEST_MIDNIGHT = 11  # New Zealand's, in hours of UTC
_AFTER_EVERY_CLOSE = 22  # New York closes at 21:00 in winter
_LATEST_FIRST_SESSION = 9  # the day of October on which Shanghai may reopen


def has_late_times(texts: Collection[str]) -> bool:
    """Whether some of these dates carry a time that is midnight somewhere east of Greenwich."""
    return bool(_late(texts))


def settle(
    days: Mapping[str, Day], date_format: str | None, file_name: str
) -> tuple[Mapping[str, Day], str | None]:
    """The days that the texts mean, and a notice if we chose between two readings."""
    late = _late(days)
    if not late or date_format == "same-day":
        return days, None
    moved = {
        text: Day(day.first + timedelta(1)) if text in late else day for text, day in days.items()
    }
    if date_format == "next-day":
        return moved, None
    written, meant = ({day.first for day in reading.values()} for reading in (days, moved))
    if not _is_a_day_early(written, meant):
        return days, None
    text = min(late, key=lambda text: days[text].first)
    if all(_hour(clock) >= _AFTER_EVERY_CLOSE for clock in late.values()):
        return moved, (
            f"{file_name}: took {quoted(text)} for {moved[text].first}, as its dates look like "
            "local midnights written in UTC. To keep the days as written, give "
            "--date-format same-day."
        )
    if not late[text]["utc"]:  # most likely a local time, such as the close
        return days, (
            f"{file_name}: took {quoted(text)} for {days[text].first}. If it is the next day's "
            "local midnight written in UTC, give --date-format next-day."
        )
    raise InputError(
        f"{file_name}: {quoted(text)} could be a time on that day, or the next day's local "
        f"midnight written in UTC. Give --date-format same-day ({days[text].first}) or "
        f"--date-format next-day ({moved[text].first})."
    )


def _late(texts: Collection[str]) -> dict[str, re.Match[str]]:
    clocks = ((text, _CLOCK.search(text[:60])) for text in texts)
    return {t: clock for t, clock in clocks if clock and _hour(clock) >= _EARLIEST_MIDNIGHT}


def _hour(clock: re.Match[str]) -> int:
    hour, half = int(clock["hour"]), clock["half"]
    return hour % 12 + 12 * (half.lower() == "pm") if half else hour


def _is_a_day_early(written: set[date], meant: set[date]) -> bool:
    """Whether a day more gives the starts of months, or a week without Sundays."""
    if any(day.weekday() == 6 for day in written) and not any(map(is_weekend, meant)):
        return True
    months = {(day.year, day.month) for day in meant}
    return (
        len(months) == len(meant) > 1
        and all(day.day <= _LATEST_FIRST_SESSION for day in meant)
        and any(day.day > _LATEST_FIRST_SESSION for day in written)
    )
