"""How the changes are shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.diff.changes import DataChanges
from capaxis._analyses.diff.compute import BuildChanges
from capaxis._analyses.records import groups
from capaxis._analyses.study.source import Source
from capaxis._analyses.wording import capitalized, listed, listed_briefly
from capaxis._render import Column, Result, Table
from capaxis._store.database import BuildInfo
from capaxis._store.sorts import REGIONS, US
from capaxis._text import counted

_SCOPES = {"shared": "on the dates that both builds have", "all": "on all of each build's dates"}
_EVENTS = {"ended": "ended", "entered": "entered the universe", "left": "left the universe"}
_NAMED = 5  # of a long list


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiffResult(Result):
    """Each model's result on each axis, before and after, on ``shared`` dates and on ``all``."""

    changes: pd.DataFrame
    """How many dates, stocks, memberships and values were added, removed or restated."""
    stocks: pd.DataFrame
    """Each stock that was added, removed or restated."""
    membership: pd.DataFrame
    """Each stock that joined or left the universe of a month-end that both builds have."""
    news: pd.DataFrame
    """Each stock that ended, or entered or left the universe, on the new dates, and why."""
    new_findings: pd.DataFrame
    """The odd values in ``audit.findings`` that the earlier build did not have."""


def result(numbers: BuildChanges) -> DiffResult:
    data = numbers.data
    exhibits = [_change_table(data.counts)] if len(data.counts) else []
    exhibits += [_model_table(numbers)] if numbers.sources else []
    exhibits += [_news_table(data.news)] if len(data.news) else []
    exhibits += [_findings_table(data.new_findings)] if len(data.new_findings) else []
    return DiffResult(
        **numbers.carried,
        changes=data.counts,
        stocks=data.stocks,
        membership=data.membership,
        news=data.news,
        new_findings=data.new_findings,
        findings=(
            *_model_findings(numbers),
            *_input_findings(numbers.before, numbers.after),
            *_stock_findings(data),
        ),
        exhibits=tuple(exhibits),
    )


def _axis_names(sources: list[Source]) -> list[str]:
    """Each source's axis, with whatever tells it from another of the same name."""

    def name(source: Source) -> str:
        kinds = {own.name for own in sources if own.axis == source.axis}
        more = [source.made_of] * (len(kinds) > 1) + [REGIONS[source.region]] * (
            source.region != US
        )
        return f"{source.axis_name} ({', '.join(more)})" if more else source.axis_name

    return list(map(name, sources))


def _model_findings(numbers: BuildChanges) -> list[str]:
    table = numbers.table.assign(along=_axis_names(numbers.sources), source=numbers.sources)
    both = table[table["dates"] == "all"].dropna(subset=["sa_bp_before", "sa_bp_after"])
    if both.empty:
        return ["No model has a result in both builds."]
    words = {True: "rejected", False: "not rejected", None: "no verdict"}
    changed = [
        f"{row.model} along {row.along} ({words[row.is_rejected_before]} to "
        f"{words[row.is_rejected_after]})"
        for row in both.itertuples()
        if row.is_rejected_before != row.is_rejected_after
    ]
    verdicts = "No verdict changed."
    if changed:
        verdicts = f"The verdict changed for {listed_briefly(changed)}."
    moves = (both["sa_bp_after"] - both["sa_bp_before"]).abs()
    most = both.loc[moves.idxmax()]
    move = (
        f"The average pricing error moved most for {most['model']} along {most['along']}, by "
        f"{'under 0.01' if moves.max() < 0.005 else f'{moves.max():,.2f}'} bp a year."
        if moves.max() > 1e-6
        else "No model's average pricing error moved."
    )
    forms = dict.fromkeys(source.returns_name for source in both["source"])
    schedules = dict.fromkeys(own.scope.schedules[0] for own in both["source"] if own.schedule)
    compared = (
        f"Compared: {listed(both['model'].unique())} along {listed_briefly(both['along'].unique())}"
        f", on {listed(forms, 'or')}{f', with {listed(schedules)}' if schedules else ''}"
        f"{f', against {numbers.against.root}' if numbers.against else ''}."
    )
    if count := numbers.n_unchanged_axes:
        compared += (
            f" The inputs of {count} other {'axis' if count == 1 else 'axes'} did not change."
        )
    return [f"{verdicts} {move}", compared]


def _input_findings(before: BuildInfo, after: BuildInfo) -> list[str]:
    old, new = ({source.sha256: source.name for source in b.sources} for b in (before, after))
    came = [new[checksum] for checksum in new if checksum not in old]
    went = [old[checksum] for checksum in old if checksum not in new]
    settings = [
        f"{name} from {before.vars[name]} to {value}"
        for name, value in after.vars.items()
        if before.vars.get(name, value) != value
    ]
    releases = f"from {before.product_version} to {after.product_version}"
    changes = {
        "Files now in use": came,
        "Files no longer in use": went,
        "Settings changed": settings,
        "The release of capaxis changed": [releases]
        * (before.product_version != after.product_version),
    }
    return [f"{what}: {listed_briefly(names)}." for what, names in changes.items() if names]


def _stock_findings(data: DataChanges) -> list[str]:
    def sentence(rows: pd.DataFrame, what: str) -> str:
        labels = rows.drop_duplicates("stock_id")["label"]
        return f"{counted(len(labels), 'stock')} {what}: {listed_briefly(labels, _NAMED)}."

    found = [sentence(rows, change) for change, rows in groups(data.stocks, "change")]
    found += [
        f"On the new dates, {sentence(rows, _EVENTS[event])}"
        for event, rows in groups(data.news, "event")
    ]
    if len(new := data.new_findings):
        kinds = (f"{kind} ({len(own):,})" for kind, own in groups(new, "finding"))
        found.append(
            f"{counted(len(new), 'new finding')} in the data, of which "
            f"{new['affects_results'].sum():,} can affect results: {listed_briefly(kinds, _NAMED)}."
        )
    return found


def _change_table(changes: pd.DataFrame) -> Table:
    return Table(
        "diff_data",
        "What changed in the data",
        changes,
        (
            Column("subject", "What"),
            Column("change", "Change"),
            Column("count", "Count", ",d"),
            Column("first_date", "First"),
            Column("last_date", "Last"),
        ),
        notes=(
            "A date or a stock is restated if a stock's loaded row or its delisting differs on a "
            "date that both builds have. A membership is one stock at a month-end that both have. "
            "The universe's entries and exits are those of later month-ends, where a stock can "
            "count more than once.",
        ),
    )


def _model_table(numbers: BuildChanges) -> Table:
    def pair(column: Column) -> list[Column]:
        return [
            Column(f"{column.field}_before", f"{column.heading} before", column.format),
            Column(f"{column.field}_after", "after", column.format),
        ]

    panels = [
        f"{capitalized(source.describe())}, {_SCOPES[dates]}"
        for source, dates in zip(numbers.sources, numbers.table["dates"], strict=True)
    ]
    shown = (show.OBSERVATIONS, show.SA, show.IAE, show.REJECTED)
    return Table(
        "diff_models",
        "How each model moved",
        numbers.table.assign(panel=panels),
        (show.MODEL, *(column for each in shown for column in pair(each))),
        notes=(show.SA_NOTE, show.IAE_NOTE, "A model is rejected at 5%."),
        group="panel",
    )


def _news_table(news: pd.DataFrame) -> Table:
    largest = news.groupby("event").head(10)
    return Table(
        "diff_news",
        "On the new dates: the ten largest stocks of each kind",
        largest.assign(panel="Stocks that " + largest["event"].map(_EVENTS)),
        (Column("label", "Stock"), Column("date", "Date"), Column("reason", "Why")),
        group="panel",
        is_detail=True,
    )


def _findings_table(findings: pd.DataFrame) -> Table:
    return Table(
        "diff_findings",
        "New findings in the data: the first ten of each kind",
        findings.groupby("finding").head(10),
        (
            Column("finding", "Finding"),
            Column("label", "Stock"),
            Column("date", "Date"),
            Column("affects_results", "Affects results"),
        ),
        notes=('`capaxis query "from audit.findings"` gives every one, with its fix.',),
        is_detail=True,
    )
