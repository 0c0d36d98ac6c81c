"""How a replication is shown. Nothing here names a stock, so the output can be posted."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.replicate.causes import likely_causes
from capaxis._analyses.replicate.compute import Replication
from capaxis._analyses.replicate.ours import PERCENTAGES
from capaxis._analyses.wording import listed
from capaxis._render import Column, Result, Table
from capaxis._text import counted

_STATUSES = {"matches": "Match", "differs": "Differ", "not_checked": "Not checked"}
_STATUS = Column("status", "Status")
_DATA = {"crsp": "CRSP", "public": "public files"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReplicateResult(Result):
    """The paper's numbers beside ours, with a record for each one."""

    pipeline: pd.DataFrame
    """Our market and size deciles beside French's. It is empty without CRSP's daily files."""


def result(numbers: Replication) -> ReplicateResult:
    table, pipeline = numbers.table, numbers.pipeline
    tables = [_numbers_table(numbers)] if table["ours"].notna().any() else []
    if len(pipeline):
        # Only the first table is shown unasked. With a wrong market the numbers mean little.
        has_results = table["data"].eq("crsp").any() and pipeline["status"].iloc[0] == "matches"
        tables.insert(1 if has_results else 0, _pipeline_table(pipeline))
    if table["ours"].isna().any():
        tables.append(_summary_table(table))
    differing = table[table["status"] == "differs"]
    causes = likely_causes(differing["exhibit"], used_crsp=differing["data"].eq("crsp").any())
    return ReplicateResult(
        **numbers.carried,
        pipeline=pipeline,
        findings=(
            _tally(table),
            *_pipeline_finding(pipeline),
            *_not_checked(table),
            *(f"Likely cause: {cause}" for cause in causes),
        ),
        exhibits=tuple(tables),
    )


def _tally(table: pd.DataFrame) -> str:
    counts = table["status"].value_counts().reindex(list(_STATUSES), fill_value=0)
    sentence = (
        f"Of the paper's {len(table)} numbers, we match {counts['matches']}, differ on "
        f"{counts['differs']} and cannot check {counts['not_checked']}."
    )
    if table["data"].eq("crsp").any():
        return sentence
    return f"{sentence} None of its results on CRSP has been checked."


def _pipeline_finding(pipeline: pd.DataFrame) -> list[str]:
    series = {status: pipeline.loc[pipeline["status"] == status, "series"] for status in _STATUSES}
    if len(series["differs"]):
        return [
            f"Our returns differ from French's for {listed(series['differs'])}. Check the extract "
            "before any table: it needs every stock, returns with dividends, and delistings."
        ]
    if len(series["matches"]) == 1:
        return [
            "Our market agrees with French's. Comparing size deciles needs his size portfolios, "
            "the annual July schedule and two years of data."
        ]
    return ["Our market and size deciles agree with French's."] * bool(len(series["matches"]))


def _not_checked(table: pd.DataFrame) -> list[str]:
    return [
        f"Not checked ({counted(count, 'number')}): {reason}"
        for reason, count in table["reason"].value_counts().items()
    ]


def _pipeline_table(pipeline: pd.DataFrame) -> Table:
    return Table(
        "replicate_pipeline",
        "Our returns beside French's",
        pipeline.replace("not_checked", "not checked"),
        (
            Column("series", "Series"),
            Column("n_obs", "Dates", ",.0f"),
            Column("correlation", "Correlation", ".5f"),
            Column("least_correlation", "At least", ".3f"),
            Column("difference_bp", "Mean difference", ",.1f"),
            Column("tolerance_bp", "Tolerance", ",.1f"),
            _STATUS,
        ),
        notes=(
            "The market is daily, and the size deciles are monthly; decile 10 is the largest.",
            "Differences are ours less French's, in basis points a year.",
        ),
    )


def _numbers_table(numbers: Replication) -> Table:
    """Ours gets one more digit than the paper prints, so the cells are text."""
    rows = []
    for number, record in zip(numbers.published, numbers.table.itertuples(), strict=True):
        if record.status != "not_checked":
            unit = "%" * (number.statistic in PERCENTAGES)
            is_count = number.statistic.startswith("n_")
            digits = number.decimals + (not is_count)
            allowed = int(record.tolerance) if is_count else record.tolerance
            rows.append(
                {
                    "exhibit": f"{number.exhibit}, from {_DATA[record.data]}",
                    "row": number.row,
                    "statistic": number.statistic,
                    "paper": number.printed + unit,
                    "ours": f"{record.ours:.{digits}f}{unit}",
                    "tolerance": f"{allowed:.{digits}f}",
                    "status": record.status,
                }
            )
    fields = ("row", "statistic", "paper", "ours", "tolerance", "status")
    return Table(
        "replicate",
        "The paper's numbers beside ours",
        pd.DataFrame(rows),
        tuple(Column(field, field.capitalize()) for field in fields),
        notes=("A tolerance allows for rounding, revisions of the data and simulation error.",),
        group="exhibit",
    )


def _summary_table(table: pd.DataFrame) -> Table:
    is_status = {status: table["status"] == status for status in _STATUSES}
    counts = pd.DataFrame(is_status).groupby(table["exhibit"], sort=False).sum()
    return Table(
        "replicate_summary",
        "Numbers checked in each exhibit",
        counts.reset_index(),
        (
            Column("exhibit", "Exhibit"),
            *(Column(status, heading, ",.0f") for status, heading in _STATUSES.items()),
        ),
    )
