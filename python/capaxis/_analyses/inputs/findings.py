"""The rows of `audit.findings` that can move a result, as warnings."""

from capaxis._analyses.inputs.period import Period
from capaxis._analyses.wording import counted
from capaxis._store.database import Database


def finding_warnings(database: Database, period: Period) -> list[str]:
    """Those in the period, and those about a month-end at which its first holdings were chosen."""
    findings = database.rows(
        """
        select arg_min(description, (date, description)), count(date), min(date), max(date)
        from audit.findings
        where affects_results and date <= $2::date and date >= $1::date - to_months(
            case when finding in ('dominant_stocks', 'unclassified_stocks') then 13 else 0 end
        )
        group by finding order by finding
        """,
        [period.first, period.last],
    )
    return [
        f"{description} ({counted(count, 'case')}, {first}"
        f"{f' to {last}' if last != first else ''}; see audit.findings.)"
        for description, count, first, last in findings
    ]
