"""Store factors, portfolios and characteristics, of which a replacement takes a whole series."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.base.cover import EVERY_DATE, Cover
from capaxis._ingest.base.series_tables import SERIES_TABLES
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.checks.duplicates import collapse_batches
from capaxis._ingest.checks.losses import require_series_joined
from capaxis._ingest.checks.overlap import find_overlap
from capaxis._ingest.checks.portfolios import require_caps_throughout
from capaxis._ingest.checks.revisions import require_revisions
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.comparison import (
    Pairing,
    report_merge,
    report_replacement,
    require_mode,
)
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._ingest.store.portfolios import explain_portfolios
from capaxis._store.engine import literal
from capaxis._store.raw import RAW_TABLES
from capaxis._text import counted
from capaxis.errors import InputError


def store_series(
    draft: Draft, by_table: Mapping[str, Sequence[Batch]], journal: Journal
) -> dict[str, Cover]:
    """Returns, for each `Source.series`, the dates on which nothing old remains."""
    replaced: dict[str, Cover] = {}
    for name in SERIES_TABLES:
        if batches := by_table.get(name):
            replaced |= _store_table(draft, batches, journal)
    if by_table.get("portfolios"):
        explain_portfolios(draft, journal)
    return replaced


def _store_table(draft: Draft, batches: Sequence[Batch], journal: Journal) -> dict[str, Cover]:
    name, options, workspace = batches[0].table, batches[0].options, draft.workspace
    table, raw, stored = SERIES_TABLES[name], RAW_TABLES[name], draft.rows(name)
    is_merge = options.mode != "replace"
    for batch in batches:
        _count_missing(workspace, batch, table.value, journal)
    given = workspace.keep(
        f"from {draft.typed(name, collapse_batches(workspace, batches, journal))}"
    )
    filled = f"(from {given} where {table.value} is not null)"
    # A row with no value is never stored, but may be a blank in place of a stored one.
    blank = f"from {given} semi join {stored} using ({table.key}) where {table.value} is null"
    is_touched = f"""hash({table.scope}) in (select hash({table.scope}) from {filled})
        or ({table.series_key}) in (select {table.series_key} from {filled})"""
    old, others = (f"(from {stored} where {no} ({is_touched}))" for no in ("", "not"))

    values = [column for column in raw.columns if column not in raw.key]
    counts = workspace.row(f"select {', '.join(f'count({v})' for v in values)} from {given}")
    absent = [value for value, count in zip(values, counts, strict=True) if not count]
    new = f"(from {filled} union all {blank})" if is_merge else filled
    pairing = Pairing(old, new, raw.key, values, "date", table.member, absent if is_merge else ())
    comparisons = pairing.compare(workspace, family=table.family)
    sizes = dict(workspace.rows(f"select {table.family}, count(*) from {old} group by all"))

    overlap = find_overlap(
        workspace, table, batches, stored if is_merge or not options.overwrites else others, filled
    )
    different = require_revisions(workspace, overlap, batches, journal)
    for family, found in comparisons.items():
        of, removed = f" of {quoted(family)}", sizes.get(family, 0) - found.shared
        if options.mode is None:
            # A new factor stands beside the stored ones, and is none of them under another name.
            judged = found if table.members else replace(found, strangers=0)
            require_mode(
                judged,
                table.noun + of,
                replaced=removed,
                is_other_series=family in different.values(),
            )
        if is_merge:
            report_merge(found, table.noun, journal, of=of)
        else:
            report_replacement(found, table.noun, journal, removed=removed, of=of)

    rows = workspace.keep(f"from {pairing.merged() if is_merge else filled}")
    if name == "portfolios":
        require_caps_throughout(workspace, rows, listed(batch.source.name for batch in batches))
    if table.has_frequency and not options.allow_gaps:
        require_series_joined(workspace, table, overlap.spans, stored if is_merge else others, rows)
    if different and is_merge:
        _warn_of_splices(
            workspace,
            table.title,
            f"(from {old} anti join {filled} using ({table.key}))",
            different,
            journal,
        )
    untouched = workspace.values(f"select distinct {table.family} from {others}")
    draft.put(name, WHOLE, f"(from {others} union all by name from {rows})")

    dates = dict(
        workspace.rows(f"select {table.family}, list(distinct date) from {filled} group by all")
    )
    return {
        family: Cover.around(
            set(dates[family]) - set(found.leftover_dates), up_to=found.leftover_dates
        )
        if is_merge
        else EVERY_DATE
        for family, found in comparisons.items()
        if family in dates and family not in untouched
    }


def _count_missing(workspace: Workspace, batch: Batch, value: str, journal: Journal) -> None:
    (present,) = workspace.row(f"select count({value}) from {batch.rows}")
    if not present:
        raise InputError(f"{batch.source.name}: every value is missing. Check the export.")
    if missing := batch.row_count - present:
        journal.lines.append(
            f"Left out {counted(missing, 'missing value')} of {batch.source.name}."
        )


def _warn_of_splices(
    workspace: Workspace, title: str, kept: str, titles: Collection[str], journal: Journal
) -> None:
    if spliced := workspace.values(
        f"select distinct {title} from {kept} "
        f"where ({title}) in ({', '.join(map(literal, titles))}) order by all"
    ):
        journal.warnings.append(
            f"{listed(map(quoted, spliced))}: the old series remains wherever the new one has no "
            "value, so a sample that spans both mixes the two. To have only the new one, load it "
            "again with --mode replace."
        )
