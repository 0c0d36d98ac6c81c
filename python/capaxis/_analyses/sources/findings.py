"""What the build found odd in the stock data, as doubts, where it can move a result."""

import datetime
from collections.abc import Container, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from capaxis._analyses.study.period import Period
from capaxis._analyses.study.source import FalseReturn
from capaxis._analyses.wording import listed_briefly
from capaxis._doubts import Doubt, Severity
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
    "cap_spells": ("The cap is wrong for weeks, and comes back", "{value:+,.0%} from {date}"),
    "reused_identifiers": (
        "Another company seems to take a stock's identifier after a gap",
        "back on {date}",
    ),
    "returns_lost_in_halts": ("The move during a halt is in no return", "{value:+,.0%} on {date}"),
    "twin_share_classes": ("Share classes may each carry the whole company's cap", ""),
}
_EXITS = ("no_delistings", "stale_exits")  # two signs of one fault, the plainer first


class Bearing(NamedTuple):
    """Which findings bear on a bridge: those of its schedule, about the stocks on its axis."""

    schedule: str
    axis: str
    stocks: Container[int] | None = None
    """Where it holds only some of the axis's."""

    def rows(self, database: Database, columns: str, rest: str, *more: object) -> list[Any]:
        found = database.rows(
            f"select stock_id, {columns} from audit.findings where (schedule is null or "
            f"schedule = $1) and (axes is null or list_contains(axes, $2)) and {rest}",
            [self.schedule, self.axis, *more],
        )
        stocks = self.stocks
        return [row for stock, *row in found if stocks is None or stock is None or stock in stocks]


class _Case(NamedTuple):
    """A row of `audit.findings`. A snapshot's rows name no stock."""

    finding: str
    date: datetime.date
    description: str
    label: str | None
    value: float | None
    weight: float | None


def doubts(database: Database, period: Period, bearing: Bearing) -> Iterator[Doubt]:
    """One for all contradictions, one for missing delistings, and one for each other kind."""
    by_finding = groupby(_cases(database, period, bearing), lambda case: case.finding)
    found = {finding: list(cases) for finding, cases in by_finding}
    if contradictions := [found.pop(finding) for finding in _CONTRADICTIONS if finding in found]:
        yield _contradictions(contradictions)
    if exits := [found.pop(finding) for finding in _EXITS if finding in found]:
        yield _doubt(exits[0], _weight_that_left(database, period))
    yield from map(_doubt, found.values())
    for (text,) in database.rows("select description from audit.setting_conflicts order by all"):
        yield Doubt.from_text("setting_conflict", Severity.WARNING, text)


def false_returns(database: Database, bearing: Bearing) -> list[FalseReturn]:
    rows = bearing.rows(database, "label, date, last_date", "is_false_return order by size desc")
    return [FalseReturn(*row) for row in rows]


def _cases(database: Database, period: Period, bearing: Bearing) -> list[_Case]:
    """Those in the period, and those about a month-end at which its first holdings were chosen."""
    rows = bearing.rows(
        database,
        "finding, date, description, label, value, weight",
        """
        affects_results and date <= $4::date and last_date >= case
            when finding in ('dominant_stocks', 'unclassified_stocks', 'cap_jumps', 'cap_spells')
                then $3::date - to_months(13)
            -- These last, and have one row for each month.
            when finding in ('repeated_returns', 'missing_returns', 'twin_share_classes')
                then date_trunc('month', $3::date)
            else $3::date
        end
        order by finding, date, description, label
        """,
        period.first,
        period.last,
    )
    return [_Case(*row) for row in rows]


def _doubt(cases: list[_Case], extent: str = "") -> Doubt:
    first, last = cases[0].date, cases[-1].date
    dates = f"{first} to {last}" if last != first else str(first)
    where = f"({counted(len(cases), 'case')}, {dates}; see audit.findings.)"
    text = f"{cases[0].description} {extent or where}"
    return Doubt.from_text(cases[0].finding, Severity.WARNING, text)


def _weight_that_left(database: Database, period: Period) -> str:
    """How much of the market left with no delisting return, in the period's worst year."""
    worst = database.rows(
        "select year(month), sum(weight) as weight from audit.stale_exits "
        "where month between ? and ? group by schedule, year(month) order by 2 desc, 1 limit 1",
        period.bounds("monthly"),
    )
    return "".join(
        f"In {year}, the worst year, this affects {w:.2%} of the market." for year, w in worst
    )


def _contradictions(kinds: list[list[_Case]]) -> Doubt:
    """The kind that touches the largest stock comes first."""
    kinds = sorted(kinds, key=lambda cases: -max(case.weight or 0.0 for case in cases))
    sentences = [
        f"{_CONTRADICTIONS[cases[0].finding][0]}{_heaviest_stocks(cases)}." for cases in kinds
    ]
    cases = sorted((case for own in kinds for case in own), key=lambda case: -(case.weight or 0.0))
    labels = dict.fromkeys(case.label for case in cases if case.label)
    named = f": {listed_briefly(labels, _STOCKS_NAMED)}" if labels else ""
    return Doubt(
        "contradictions",
        Severity.WARNING,
        f"Some stocks' data look wrong, by enough to move a result{named}.",
        f"{' '.join(sentences)} For each case and its fix, run "
        '`capaxis query "from audit.findings where affects_results"`.',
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
