"""Dates in any spelling. One reading must fit all of a file's dates, and no other may."""

import calendar
import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

from capaxis._ingest.base.account import quoted
from capaxis.errors import InputError

EARLIEST, LATEST = date(1800, 1, 1), date(2199, 12, 31)
_CRSP_STARTS = date(1925, 1, 1)
_LAST_SATURDAY_SESSION = date(1952, 5, 24)
_ENOUGH_FOR_A_PATTERN = 20

_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}
_EPOCHS = {"excel": date(1899, 12, 30), "sas": date(1960, 1, 1), "r": date(1970, 1, 1)}
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, len(name))
}
_TIME = re.compile(r"[t :_]\s*\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|gmt)?([-+][\d:]+)?$")
_WHOLE_NUMBER = re.compile(r"(-?\d{1,8}|[1-9]\d?(?:[,.\s]\d{3}){1,2})(?:[.,]0+)?")
_EAST_ASIAN = re.compile(r"(\d{4})\s*[年년]\s*(\d\d?)\s*[月월](?:\s*(\d\d?)\s*[日일])?")
YEAR_LAST = re.compile(r"[0-3]\d[0-3]\d(19|20)\d\d", re.ASCII)  # 03012017: no month is 19 or 20
_EXCEL_TIME = re.compile(r"(\d{5})[.,]\d+")


@dataclass(frozen=True)
class Day:
    """A date, or a month as its first day."""

    first: date
    is_month: bool = False

    @property
    def last(self) -> date:
        if not self.is_month:
            return self.first
        return self.first.replace(day=calendar.monthrange(self.first.year, self.first.month)[1])


@dataclass(frozen=True)
class Reading:
    """``days`` lacks the texts that are no date. ``date_format`` is None if any order would do."""

    days: dict[str, Day]
    date_format: str | None


def is_weekend(day: date) -> bool:
    return day.weekday() == 6 or (day.weekday() == 5 and day > _LAST_SATURDAY_SESSION)


def read_dates(texts: Collection[str], date_format: str | None, file_name: str) -> Reading:
    """Read all of a file's distinct date texts one way, or refuse to choose between two."""
    if date_format not in (*_ORDERS, *_EPOCHS, "stata"):  # the others settle the time of day
        date_format = None
    _refuse_counters(texts, date_format, file_name)
    if date_format:
        days = _read_all(texts, date_format.replace("stata", "sas"))
        if days:  # else the option is meant for another file of the call
            return Reading(days, date_format)
    readings = [Reading(_read_all(texts, name), name) for name in (*_ORDERS, *_EPOCHS)]
    most = max(len(reading.days) for reading in readings)
    best = [reading for reading in readings if len(reading.days) == most]
    # If no reading fits every text, any will do: the caller refuses a text that it lacks.
    best = [reading for reading in best if reading.days.keys() == best[0].days.keys()]
    if len(best) > 1 and all(reading.days == best[0].days for reading in best):
        return Reading(best[0].days, None)
    if len(best) > 1:
        regular = [reading for reading in best if _is_regular(reading)]
        if len(regular) != 1:
            raise _ambiguous(regular or best, file_name)
        return regular[0]
    return best[0]


def _refuse_counters(texts: Collection[str], date_format: str | None, file_name: str) -> None:
    """Years, and Stata's months, would pass for day counts. Trading days skip the weekends."""
    numbers = {int(c) for c in map(_without_time, texts) if re.fullmatch(r"-?[0-9]{1,8}", c)}
    longest_week = 6 if date_format else 0
    is_many = len(numbers) > max(longest_week, len(texts) / 2)
    if is_many and min(numbers) + len(numbers) - 1 == max(numbers) < 2200:
        raise InputError(
            f"{file_name} is dated by the numbers {min(numbers)} to {max(numbers)}, which look "
            "like years, or counts of months or rows. Write the dates as YYYY-MM-DD, or compute "
            "them from the file's columns, as in --map 'date=make_date(year, month, 1)'. For a "
            "yearly characteristic, that may be --map 'date=make_date(year + 1, 6, 30)'."
        )


def _is_regular(reading: Reading) -> bool:
    """Whether these are plainly trading days, or the starts or the ends of months."""
    days = {day.first for day in reading.days.values()}
    if len(days) < _ENOUGH_FOR_A_PATTERN:
        return False
    if all(day.day == 1 for day in days) or all(Day(day, True).last == day for day in days):
        return True
    has_mondays = any(day.weekday() == 0 for day in days)  # a day late, old weeks end on Saturday
    return has_mondays and sum(map(is_weekend, days)) <= 0.02 * len(days)


def _ambiguous(readings: list[Reading], file_name: str) -> InputError:
    first, *others = readings
    text = min(t for t, day in first.days.items() if any(r.days.get(t) != day for r in others))
    choices = " or ".join(
        f"--date-format {reading.date_format} ({reading.days[text].first})"
        for reading in readings
        if text in reading.days
    )
    return InputError(
        f"{file_name}: the date {quoted(text)} is ambiguous, and no other date in the file "
        f"settles it. Give {choices}."
    )


def _read_all(texts: Collection[str], date_format: str) -> dict[str, Day]:
    bare = {text: _without_time(text) for text in texts}
    if date_format in _EPOCHS:
        return _read_day_counts(bare, _EPOCHS[date_format])
    parts = {text: _year_month_day(cell, _ORDERS[date_format]) for text, cell in bare.items()}
    first_short_year = _first_short_year(
        {int(p[0]) for p in parts.values() if p and len(p[0]) == 2}
    )
    days = {text: _day(*found, first_short_year) for text, found in parts.items() if found}
    return {text: day for text, day in days.items() if day}


def _without_time(text: str) -> str:
    cell = _TIME.sub("", text.strip().lower()[:60]).strip()
    if east_asian := _EAST_ASIAN.fullmatch(cell):
        return "-".join(filter(None, east_asian.groups()))
    whole = _WHOLE_NUMBER.fullmatch(cell) or _EXCEL_TIME.fullmatch(cell)
    return re.sub(r"[,.\s]", "", whole[1]) if whole else cell


def _read_day_counts(cells: dict[str, str], epoch: date) -> dict[str, Day]:
    days = {
        text: epoch + timedelta(int(cell))
        for text, cell in cells.items()
        if re.fullmatch(r"-?\d{1,5}", cell, re.ASCII)
    }
    next_year = date.today() + timedelta(366)
    return {text: Day(day) for text, day in days.items() if _CRSP_STARTS <= day <= next_year}


def _year_month_day(cell: str, order: str) -> tuple[str, str, str | None] | None:
    """Split a date. ``order`` matters only where neither a long year nor a month's name leads."""
    if YEAR_LAST.fullmatch(cell):
        cell = f"{cell[:2]}-{cell[2:4]}-{cell[4:]}"
    elif re.fullmatch(r"\d{6}|\d{8}", cell, re.ASCII):
        return cell[:4], cell[4:6], cell[6:] or None
    if not re.fullmatch(r"[0-9a-z][0-9a-z ,./-]*", cell):
        return None
    if re.fullmatch(r"\d{4}[.,]\d", cell):  # as a number, October 1999 is 1999.1
        return None
    tokens = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(m(?=\d)|st|nd|rd|th)", " ", cell))
    if len(tokens) == 2:
        month, year = reversed(tokens) if tokens[0].isdigit() and len(tokens[0]) == 4 else tokens
        # "1.10" or "3-99" could be anything.
        return (
            (year, month, None) if year.isdigit() and (len(year) == 4 or month.isalpha()) else None
        )
    if len(tokens) != 3:
        return None
    if tokens[0].isalpha():
        order = "mdy"
    elif len(tokens[0]) == 4:
        order = "ymd"
    elif tokens[1].isalpha():
        order = "dmy"
    year, month, day = (tokens[order.index(part)] for part in "ymd")
    return (year, month, day) if year.isdigit() and day.isdigit() else None


def _first_short_year(years: set[int]) -> int | None:
    """The year that starts the century of two-digit years, or None if they fill all of it.

    In 2026 that is 1927, so 26 is 2026. But if the file has both 27 and 26, its dates run on
    unbroken from an earlier year, and 26 is 1926.
    """
    first = date.today().year - 99
    while first % 100 in years and (first - 1) % 100 in years:
        first -= 1
        if first < _CRSP_STARTS.year:
            return None
    return first


def _day(year: str, month: str, day: str | None, first_short_year: int | None) -> Day | None:
    number = int(year)
    if len(year) == 2 and first_short_year:
        number = first_short_year + (number - first_short_year) % 100
    try:
        found = date(number, _MONTHS.get(month) or int(month), int(day or 1))
    except (ValueError, OverflowError):
        return None
    if found.year == 9999:  # a database's "no end yet"
        return Day(LATEST)
    return Day(found, is_month=day is None) if EARLIEST <= found <= LATEST else None
