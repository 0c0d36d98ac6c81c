"""Tell a revision of a stored series from another series under the same name, by the values."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.checks.overlap import ENOUGH_TO_JUDGE, Overlap
from capaxis._ingest.layouts.batch import Batch
from capaxis.errors import InputError

# A value is far from the stored one beyond this share of the series' median absolute deviation, or
# that of the compared dates if it is larger: wild years, such as 1932, are also revised the most.
# Between French's vintages, 3% of the values are that far at most. Between his US and developed
# factors, 59% to 81% are.
_FAR = 0.25
_ROUNDING = 0.00015  # French prints returns to 0.01%
_FAR_CAP_RATIO = 1.5
_US_SETS = ("ff3", "ff5")


@dataclass(frozen=True)
class _Clash:
    """A series in which many of the load's values are far from the stored ones, and an example."""

    column: str
    family: str
    title: str
    is_whole: bool
    is_unbroken: bool
    n_far: int
    n_compared: int
    day: date
    member: str | None
    stored: float
    new: float

    @property
    def is_most(self) -> bool:
        return self.n_far > self.n_compared / 2

    @property
    def example(self) -> str:
        shown = "{:.4%}" if self.column == "ret" else "{:,.6g}"
        return (
            f"on {self.day}{f', for {quoted(self.member)},' if self.member else ''} "
            f"{self.column} is {shown.format(self.new)} in the file and "
            f"{shown.format(self.stored)} in the warehouse"
        )


def require_revisions(
    workspace: Workspace, overlap: Overlap, batches: Sequence[Batch], journal: Journal
) -> dict[str, str]:
    """Refuse a different series, unless it may overwrite. Returns each one's title and family."""
    table = overlap.table
    columns = [table.value, "market_cap"] if batches[0].table == "portfolios" else [table.value]
    clashes = [clash for column in columns for clash in _clashes(workspace, overlap, column)]
    most = [clash for clash in clashes if clash.is_most]
    different = [c for c in most if c.is_whole or _is_foreign_excerpt(c, most, batches)]
    if different and not batches[0].options.overwrites:
        raise _refusal(different, batches)
    titles = {clash.title: clash.family for clash in different}
    others = [clash for clash in clashes if clash.title not in titles]
    if partly := [clash for clash in others if clash.is_whole and clash.n_far >= ENOUGH_TO_JUDGE]:
        clash = partly[0]
        journal.warnings.append(
            f"This load changed {clash.n_far:,} of {clash.n_compared:,} values of "
            f"{quoted(clash.title)} by more than a revision does: {clash.example}. If part of the "
            "file is another series, run `capaxis undo`."
        )
    elif others:
        journal.lines.append(
            f"A large correction of {quoted(others[0].title)}: {others[0].example}."
        )
    if titles:
        journal.lines.append(f"Overwrote {listed(map(quoted, sorted(titles)))}.")
    return titles


def _clashes(workspace: Workspace, overlap: Overlap, column: str) -> list[_Clash]:
    table, series = overlap.table, overlap.table.series_key
    if column == "market_cap":
        is_far = f"greatest(new_value / old_value, old_value / new_value) > {_FAR_CAP_RATIO}"
    else:
        least = _ROUNDING if column == "ret" else "1e-9 * abs(old_value)"
        is_far = f"abs(new_value - old_value) > greatest({_FAR} * spread, {least})"
    member = f"{table.members[0]}::varchar" if table.members else "null"
    rows = workspace.rows(
        f"""with pairs as (
            select {table.key}, old.{column} as old_value, new.{column} as new_value
            from {overlap.in_span} as old join {overlap.new} as new using ({table.key})
        ),
        spreads as (
            select {series}, max(spread) as spread from (
                select {series}, mad({column}) as spread
                from {overlap.stored} semi join {overlap.coverage} using ({series}) group by all
                union all
                select {series}, mad(old_value) from pairs
                group by all having count(*) >= {ENOUGH_TO_JUDGE}
            ) group by all
        )
        select {table.family}, {table.title}, is_whole, is_unbroken,
            count(*) filter ({is_far}) as n_far, count(*) as n_compared,
            min((date, {member}, old_value, new_value)) filter ({is_far})
        from pairs join spreads using ({series}) join {overlap.coverage} using ({series})
        group by all having n_far > n_compared / 4 order by n_far / n_compared desc, 2"""
    )
    return [_Clash(column, *row[:-1], *row[-1]) for row in rows]


def _is_foreign_excerpt(clash: _Clash, clashes: Sequence[_Clash], batches: Sequence[Batch]) -> bool:
    """Even a few months give another region away, as several of French's factors differ at once."""
    is_unlabelled = any(b.source.series == clash.family and not b.source.vintage for b in batches)
    return (
        clash.family.rpartition(" ")[0] in _US_SETS
        and is_unlabelled
        and sum(other.family == clash.family and other.is_unbroken for other in clashes) > 1
    )


def _refusal(different: Sequence[_Clash], batches: Sequence[Batch]) -> InputError:
    clash = different[0]
    holders = [batch for batch in batches if batch.source.series == clash.family]
    options = holders[0].options
    if options.axis or options.portfolios or options.provider:
        option = "axis" if options.axis else "portfolios" if options.portfolios else "provider"
        elsewhere = f"give --{option} another name"
    elif holders[0].table != "factors":
        elsewhere = "check --sort and --region, or load it into another folder, with --warehouse"
    elif clash.family.startswith(("jkp ", "q5 ")):
        elsewhere = "load it with --provider NAME"
    else:
        elsewhere = "name its region with --region, or load it with --provider NAME --units percent"
    return InputError(
        f"{listed(batch.source.name for batch in holders)} disagrees with the stored series "
        f"{quoted(clash.title)} far beyond a revision, in {clash.n_far:,} of the "
        f"{clash.n_compared:,} values that both have: {clash.example}. If it is another series, "
        f"{elsewhere}. To store it all the same, give --overwrite."
    )
