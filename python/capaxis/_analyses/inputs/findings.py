"""What the build found odd in the stock data, as warnings, where it can move a result."""

import datetime
from itertools import groupby
from typing import NamedTuple

from capaxis._analyses.inputs.period import Period
from capaxis._analyses.wording import listed_briefly
from capaxis._store.database import Database
from capaxis._text import counted

_STOCKS_NAMED = 3
_CONTRADICTIONS = {
    # What is wrong, and what to say of one stock.
    "repeated_returns": (
        "A return repeats while the cap stands still",
        "{value:+.2%} every time from {date}",
    ),
    "unadjusted_splits": (
        "The cap does not follow a return, as if a split were not adjusted for",
        "a return of {value:+,.0%} on {date}",
    ),
    "missing_returns": ("There are caps but no returns", "from {date}"),
    "cap_jumps": ("The cap jumps with no return to match", "{value:+,.0%} on {date}"),
    "cap_spikes": ("The cap jumps for a few days", "{value:+,.0%} on {date}"),
    "returns_lost_in_halts": ("The move during a halt is in no return", "{value:+,.0%} on {date}"),
    "twin_share_classes": ("Share classes may each carry the whole company's cap", ""),
}
_EXITS = ("no_delistings", "stale_exits")  # two signs of one fault, the plainer first


class _Case(NamedTuple):
    """A row of `audit.findings`. A snapshot's rows name no stock, and format 1 has no weights."""

    finding: str
    date: datetime.date
    description: str
    label: str | None
    value: float | None
    weight: float | None


def finding_warnings(database: Database, period: Period, schedule: str) -> list[str]:
    """One warning for all contradictions, one for missing delistings, and one for each other kind.

    A cap that is wrong between month-ends moves only the daily ``schedule``.
    """
    by_finding = groupby(_cases(database, period), lambda case: case.finding)
    found = {finding: list(cases) for finding, cases in by_finding}
    if schedule != "daily":
        found.pop("cap_spikes", None)
    contradictions = [found.pop(finding) for finding in _CONTRADICTIONS if finding in found]
    exits = [found.pop(finding) for finding in _EXITS if finding in found]
    return [
        *([_contradictions(contradictions)] if contradictions else []),
        *(_warning(cases, _weight_that_left(database, period)) for cases in exits[:1]),
        *map(_warning, found.values()),
        *_setting_conflicts(database),
    ]


def _cases(database: Database, period: Period) -> list[_Case]:
    """Those in the period, and those about a month-end at which its first holdings were chosen."""
    weight = "weight" if "weight" in database.columns("audit.findings") else "null"
    rows = database.rows(
        f"""
        select finding, date, description, label, value, {weight}
        from audit.findings
        where affects_results and date <= $2::date and date >= case
            when finding in ('dominant_stocks', 'unclassified_stocks', 'cap_jumps')
                then $1::date - to_months(13)
            -- These last, and have one row for each month.
            when finding in ('repeated_returns', 'missing_returns', 'twin_share_classes')
                then date_trunc('month', $1::date)
            else $1::date
        end
        order by finding, date, description, label
        """,
        [period.first, period.last],
    )
    return [_Case(*row) for row in rows]


def _warning(cases: list[_Case], extent: str = "") -> str:
    first, last = cases[0].date, cases[-1].date
    dates = f"{first} to {last}" if last != first else str(first)
    where = f"({counted(len(cases), 'case')}, {dates}; see audit.findings.)"
    return f"{cases[0].description} {extent or where}"


def _weight_that_left(database: Database, period: Period) -> str:
    """How much of the market left with no delisting return, in the period's worst year."""
    if not database.columns("audit.stale_exits"):  # as in a snapshot
        return ""
    worst = database.rows(
        "select year(month), sum(weight) as weight from audit.stale_exits "
        "where month between ? and ? group by schedule, year(month) order by 2 desc, 1 limit 1",
        period.bounds("monthly"),
    )
    return "".join(
        f"In {year}, the worst year, this affects {w:.2%} of the market." for year, w in worst
    )


def _contradictions(kinds: list[list[_Case]]) -> str:
    """The kind that touches the largest stock comes first."""
    kinds = sorted(kinds, key=lambda cases: -max(case.weight or 0.0 for case in cases))
    sentences = [
        f"{_CONTRADICTIONS[cases[0].finding][0]}{_heaviest_stocks(cases)}." for cases in kinds
    ]
    return (
        f"Some stocks' data look wrong, by enough to move a result. {' '.join(sentences)} For each "
        'case and its fix, run `capaxis query "from audit.findings where affects_results"`.'
    )


def _heaviest_stocks(cases: list[_Case]) -> str:
    """Name the stocks by their largest weight, each with its first case. A snapshot names none."""
    first_cases: dict[str, _Case] = {}
    weights: dict[str, float] = {}
    for case in cases:
        if case.label is not None and case.weight is not None:
            first_cases.setdefault(case.label, case)
            weights[case.label] = max(weights.get(case.label, 0.0), case.weight)
    named: list[str] = []
    for label in sorted(weights, key=lambda label: -weights[label]):
        case = first_cases[label]
        what = _CONTRADICTIONS[case.finding][1].format(value=case.value, date=case.date)
        size = f"{weights[label]:.1%}{'' if named else ' of the market'}"
        named.append(f"{label} ({', '.join(filter(None, [size, what]))})")
    return f": {listed_briefly(named, _STOCKS_NAMED)}" if named else ""


def _setting_conflicts(database: Database) -> list[str]:
    if not database.columns("audit.setting_conflicts"):
        return []
    rows = database.rows("select description from audit.setting_conflicts order by all")
    return [description for (description,) in rows]
