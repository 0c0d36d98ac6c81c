"""CRSP's name spells: each stock's share and exchange codes over time."""

from collections.abc import Sequence
from itertools import compress

from capaxis._ingest.base.account import Changes, Journal
from capaxis._ingest.base.relations import columns_of
from capaxis._ingest.base.workspace import union
from capaxis._ingest.checks.duplicates import collapse
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.changes import count_changes
from capaxis._ingest.store.comparison import (
    Comparison,
    Pairing,
    report_replacement,
)
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._store.raw import RAW_TABLES
from capaxis._text import counted
from capaxis.errors import InputError

_MANY_STOCKS = 5_000


def merge_spells(
    draft: Draft, batches: Sequence[Batch], journal: Journal, *, is_afresh: bool
) -> bool:
    """Each new spell replaces its own dates of its stock. True if no stored spell is left.

    With ``is_afresh``, the stored spells all go.
    """
    table, workspace = batches[0].table, draft.workspace
    _, start, end, *codes = RAW_TABLES[table].columns
    # Of spells that differ only in their end, as across files split by years, the longest counts.
    every = union(
        f"select permno, {start}, {end}, {', '.join(codes)} from {b.rows}" for b in batches
    )
    longest = f"(select * exclude {end}, max({end}) as {end} from {every} group by all)"
    names = ", ".join(batch.source.name for batch in batches)
    spells = workspace.keep(f"from {collapse(workspace, table, [(names, longest)])[0]}")
    _check_spells(draft, spells, start, end, names, journal)

    before, key = draft.rows(table), RAW_TABLES[table].key
    old = f"(from {before} limit 0)" if is_afresh else before
    next_start = f"lead({start}) over (partition by permno order by {start})"
    new = f"(select * replace (least({end}, {next_start} - 1) as {end}) from {spells})"
    # A code that the file lacks has been filled with one that admits every stock.
    tests = ", ".join(f"bool_and({code}::varchar in ('*', '999'))" for code in codes)
    absent = list(compress(codes, workspace.row(f"select {tests} from {spells}")))
    new = Pairing(old, new, key, [end, *codes], start, absent=absent).merged(only_new=True)
    is_all_replaced = not workspace.rows(f"from {_outside(table, old, new)} limit 1")
    # A spell that only repeats part of a stored one, as an older vintage's does, leaves it whole.
    same_codes = " and ".join(f"new.{code} is not distinct from old.{code}" for code in codes)
    news = workspace.keep(
        f"""select new.* from {new} as new anti join {old} as old
        on new.permno = old.permno and new.{start} >= old.{start} and new.{end} <= old.{end}
            and {same_codes}"""
    )
    left = _outside(table, old, news)
    draft.put(table, WHOLE, union(f"select {columns_of(table)} from {r}" for r in (left, news)))

    changes = count_changes(workspace, before, draft.rows(table), key, [end, *codes])
    if not is_afresh:  # no date loses its codes, so a stored spell that goes has been changed
        moved = min(changes.added, changes.removed)
        changes = Changes(changes.added - moved, changes.changed + changes.removed)
    found = Comparison(added=changes.added, differing=changes.changed)
    report_replacement(found, "name spells", journal, removed=changes.removed)
    return is_all_replaced


def _outside(table: str, old: str, new: str) -> str:
    """A relation of the parts of the ``old`` spells that no ``new`` spell covers."""
    _, start, end, *_ = RAW_TABLES[table].columns
    free = f"""(
        select permno, null as first_day, min({start}) - 1 as last_day from {new} group by permno
        union all
        select permno, {end} + 1, lead({start}) over (partition by permno order by {start}) - 1
        from {new}
    )"""
    return f"""(
        select old.* replace (
            greatest({start}, first_day) as {start}, least({end}, last_day) as {end}
        )
        from {old} as old left join {free} as free on free.permno = old.permno
        where greatest(old.{start}, first_day) <= least(old.{end}, last_day)
    )"""


def _check_spells(
    draft: Draft, spells: str, start: str, end: str, names: str, journal: Journal
) -> None:
    backwards, count, stocks, overlaps = draft.workspace.row(
        f"""select min((permno, {start}, {end})) filter ({end} < {start}), count(*),
            count(distinct permno), count(*) filter (next_start <= {end})
        from (select *, lead({start}) over (partition by permno order by {start}) as next_start
            from {spells})"""
    )
    if backwards:
        raise InputError(
            f"{names}: a spell of permno {backwards[0]} starts on {backwards[1]} and ends on "
            f"{backwards[2]}. Fix the row, or check --date-format."
        )
    if overlaps:
        journal.lines.append(
            f"Ended {counted(overlaps, 'overlapping spell')} where the next begins."
        )
    if count == stocks > _MANY_STOCKS:
        journal.warnings.append(
            f"{names} has one row for each stock, like a header table, whose latest codes look "
            "ahead. Load the history: dsenames, or stksecurityinfohist."
        )
