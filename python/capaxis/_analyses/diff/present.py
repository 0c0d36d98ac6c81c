"""How the changes are shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.diff.compute import BuildChanges
from capaxis._analyses.records import groups
from capaxis._analyses.study.source import Source
from capaxis._analyses.wording import listed, listed_briefly
from capaxis._render import Column, Result, Table
from capaxis._store.database import BuildInfo
from capaxis._text import counted

_SCOPES = {"shared": "On the dates that both builds have", "all": "On all of each build's dates"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiffResult(Result):
    """Each model's result before and after, on the ``shared`` dates and on ``all``."""

    changes: pd.DataFrame
    """How many dates, stocks, memberships and factor dates were added, removed or restated."""
    stocks: pd.DataFrame
    """Each stock that was added, removed or restated."""
    membership: pd.DataFrame
    """Each stock that joined or left the universe of a month-end that both builds have."""


def result(numbers: BuildChanges) -> DiffResult:
    exhibits = [_change_table(numbers.changes)] if len(numbers.changes) else []
    exhibits += [_model_table(numbers.table, numbers.source)] if numbers.source else []
    return DiffResult(
        **numbers.carried,
        changes=numbers.changes,
        stocks=numbers.stocks,
        membership=numbers.membership,
        findings=(
            _model_finding(numbers.table),
            *_input_findings(numbers.before, numbers.after),
            *_stock_findings(numbers.stocks),
        ),
        exhibits=tuple(exhibits),
    )


def _model_finding(table: pd.DataFrame) -> str:
    both = table[table["dates"] == "all"].dropna(subset=["sa_bp_before", "sa_bp_after"])
    if both.empty:
        return "No model has a result in both builds."
    moves = (both["sa_bp_after"] - both["sa_bp_before"]).abs()
    words = {True: "rejected", False: "not rejected", None: "no verdict"}
    changed = [
        f"{row.model} ({words[row.is_rejected_before]} to {words[row.is_rejected_after]})"
        for row in both.itertuples()
        if row.is_rejected_before != row.is_rejected_after
    ]
    verdicts = f"The verdict changed for {listed(changed)}." if changed else "No verdict changed."
    if moves.max() < 1e-6:
        return f"{verdicts} No model's average pricing error moved."
    model = both.loc[moves.idxmax(), "model"]
    return (
        f"{verdicts} The average pricing error moved most for {model}, by {moves.max():,.2f} bp a "
        "year."
    )


def _input_findings(before: BuildInfo, after: BuildInfo) -> list[str]:
    old, new = ({source.sha256: source.name for source in b.sources} for b in (before, after))
    came = [new[checksum] for checksum in new if checksum not in old]
    went = [old[checksum] for checksum in old if checksum not in new]
    settings = [
        f"{name} from {before.vars[name]} to {value}"
        for name, value in after.vars.items()
        if before.vars.get(name, value) != value
    ]
    changes = {
        "Files now in use": came,
        "Files no longer in use": went,
        "Settings changed": settings,
    }
    return [f"{what}: {listed_briefly(names)}." for what, names in changes.items() if names]


def _stock_findings(stocks: pd.DataFrame) -> list[str]:
    return [
        f"{counted(len(rows), 'stock')} {change}: "
        f"{listed_briefly(rows['label'].fillna(rows['stock_id'].astype(str)))}."
        for change, rows in groups(stocks, "change")
    ]


def _change_table(changes: pd.DataFrame) -> Table:
    return Table(
        "diff_data",
        "What the last build changed in the data",
        changes,
        (
            Column("subject", "What"),
            Column("change", "Change"),
            Column("count", "Count", ",d"),
            Column("first_date", "First"),
            Column("last_date", "Last"),
        ),
        notes=(
            "A date or a stock is restated if a stock's row differs on a date that both builds "
            "have. A membership is one stock at a month-end that both have.",
        ),
    )


def _model_table(table: pd.DataFrame, source: Source) -> Table:
    def pair(column: Column) -> list[Column]:
        return [
            Column(f"{column.field}_before", f"{column.heading} before", column.format),
            Column(f"{column.field}_after", "after", column.format),
        ]

    shown = (show.OBSERVATIONS, show.SA, show.IAE, show.REJECTED)
    return Table(
        "diff_models",
        f"How each model moved: {source.describe()}",
        table.assign(panel=table["dates"].map(_SCOPES)),
        (show.MODEL, *(column for each in shown for column in pair(each))),
        notes=(show.SA_NOTE, show.IAE_NOTE, "A model is rejected at 5%."),
        group="panel",
    )
