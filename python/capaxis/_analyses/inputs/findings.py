"""What the build found odd in the stock data, as warnings, where it can move a result."""

import datetime
from itertools import groupby
from typing import NamedTuple

from capaxis._analyses.inputs.period import Period
from capaxis._analyses.wording import counted
from capaxis._store.database import Database

_STOCKS_NAMED = 5
_WHAT_HAPPENED = {
    "repeated_returns": "{value:+.2%} every time from {date}",
    "unadjusted_splits": "a return of {value:+,.0%} on {date}",
    "missing_returns": "from {date}",
    "cap_jumps": "its cap moves {value:+,.0%} on {date}",
    "cap_spikes": "its cap moves {value:+,.0%} on {date}",
    "returns_lost_in_halts": "it reopens at {value:+,.0%} on {date}",
}


class _Case(NamedTuple):
    """A row of `audit.findings`. A snapshot's rows name no stock, and format 1 has no weights."""

    finding: str
    date: datetime.date
    description: str
    label: str | None
    value: float | None
    weight: float | None


def finding_warnings(database: Database, period: Period) -> list[str]:
    """One warning for each kind of finding in the period, and one for each setting in doubt."""
    by_finding = groupby(_cases(database, period), lambda case: case.finding)
    return [*(_warning(list(cases)) for _, cases in by_finding), *_setting_conflicts(database)]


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


def _warning(cases: list[_Case]) -> str:
    first, last = cases[0].date, cases[-1].date
    dates = f"{first} to {last}" if last != first else str(first)
    where = f"({counted(len(cases), 'case')}, {dates}; see audit.findings.)"
    return " ".join(filter(None, [cases[0].description, _heaviest_stocks(cases), where]))


def _heaviest_stocks(cases: list[_Case]) -> str:
    """Name the stocks by their largest weight, each with its first case."""
    first_cases: dict[str, _Case] = {}
    weights: dict[str, float] = {}
    for case in cases:
        if case.label is not None and case.weight is not None:
            first_cases.setdefault(case.label, case)
            weights[case.label] = max(weights.get(case.label, 0.0), case.weight)
    if not weights:
        return ""
    heaviest = sorted(weights, key=lambda label: -weights[label])[:_STOCKS_NAMED]
    named = [_stock(first_cases[label], weights[label]) for label in heaviest]
    if others := len(weights) - len(heaviest):
        named.append(f"and {counted(others, 'smaller stock')}")
    return f"Check {'; '.join(named)}."


def _stock(case: _Case, weight: float) -> str:
    details = [f"up to {weight:.2%} of the market"]
    if what := _WHAT_HAPPENED.get(case.finding):
        details.append(what.format(value=case.value, date=case.date))
    return f"{case.label} ({', '.join(details)})"


def _setting_conflicts(database: Database) -> list[str]:
    if not database.columns("audit.setting_conflicts"):
        return []
    rows = database.rows("select description from audit.setting_conflicts order by all")
    return [description for (description,) in rows]
