"""CRSP's name spells and delistings. A later table replaces only what it speaks of."""

from collections.abc import Sequence

from capaxis._ingest.base.account import Changes, Journal, describe_delistings, listed
from capaxis._ingest.base.relations import columns_of
from capaxis._ingest.base.shapes import STOCK_SHAPES, date_column_of
from capaxis._ingest.base.workspace import union
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.changes import count_changes
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._ingest.store.duplicates import collapse
from capaxis._ingest.store.history import cover_of
from capaxis._store.raw import RAW_TABLES
from capaxis._text import counted
from capaxis.errors import InputError

_IS_DELISTED = {
    "crsp_legacy_delistings": "coalesce(dlstcd not between 100 and 199, true)",
    "crsp_ciz_delistings": "true",
}
_RETURN = {"crsp_legacy_delistings": "dlret", "crsp_ciz_delistings": "delret"}
_MANY_STOCKS = 5_000


def merge_spells(draft: Draft, batches: Sequence[Batch], journal: Journal) -> bool:
    """Each new spell replaces its own dates of its stock. True if no stored spell is left."""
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

    old, next_start = (
        draft.rows(table),
        f"lead({start}) over (partition by permno order by {start})",
    )
    new = f"(select * replace (least({end}, {next_start} - 1) as {end}) from {spells})"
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

    # No date loses its codes, so a stored spell that goes has been changed, and not removed.
    key = RAW_TABLES[table].key
    changes = count_changes(workspace, old, draft.rows(table), key, [end, *codes])
    moved = min(changes.added, changes.removed)
    changes = Changes(changes.added - moved, changes.changed + changes.removed, 0, changes.stored)
    journal.count("name spells", changes, allow_gaps=False)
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


def merge_delistings(draft: Draft, table: str, call: Sequence[Batch], journal: Journal) -> bool:
    """Merge the call's delisting tables, and the events of a legacy export that has them merged in.

    A stock has one last delisting, so a new event replaces its stored one. A stored event also goes
    if the call says that the stock was still listed then. True if they replace every stored event.
    """
    workspace, day, ret = draft.workspace, date_column_of(table), _RETURN[table]
    exports = [
        b for b in call if b.table in STOCK_SHAPES and STOCK_SHAPES[b.table].delistings == table
    ]
    batches = [b for b in call if b.table == table] + [b for b in exports if b.has_delistings]
    if not batches:
        return False
    names = listed(batch.source.name for batch in batches)
    rows, _ = collapse(workspace, table, [(b.source.name, _events(b, batches)) for b in batches])
    new = workspace.keep(f"select *, {_IS_DELISTED[table]} as is_delisted from {rows}")
    for permno, count in workspace.rows(
        f"select permno, count(*) from {new} where is_delisted "
        "group by all having count(*) > 1 order by all limit 1"
    ):
        raise InputError(
            f"{names}: permno {permno} delists on {count:,} dates, but CRSP records one. If you "
            "joined the delisting table to the stock rows, keep DLSTDT too, or load it as a file "
            "of its own."
        )

    old = draft.rows(table)
    kept = workspace.keep(
        f"""select old.* from {old} as old anti join {new} as new
            on new.permno = old.permno and (is_delisted or old.{day} <= new.{day})"""
    )
    for export in exports:
        if workspace.rows(f"from {kept} limit 1"):
            disproved = _disproved(kept, str(day), export)
            kept = workspace.keep(f"from {kept} where permno not in ({disproved})")
    events = _with_absent_columns(table, f"(from {new} where is_delisted)", old, batches)
    draft.put(table, WHOLE, union([f"from {kept}", events]))

    values = [name for name in RAW_TABLES[table].columns if name != "permno"]
    changes = count_changes(workspace, old, draft.rows(table), ["permno"], values)
    (emptied,) = workspace.row(
        f"select count(*) from {old} as old join ({events}) as new using (permno) "
        f"where old.{ret} is not null and new.{ret} is null"
    )
    span = cover_of(batch.source for batch in (*batches, *exports))
    (in_span,) = workspace.row(f"select count(*) from {old} where {span.holds(str(day))}")
    removed = changes.removed + emptied
    changes = Changes(changes.added, changes.changed - emptied, removed, max(in_span, removed))
    # One delisting more or less is a correction, even where the table has just one.
    allow_gaps = batches[0].options.allow_gaps or changes.removed == 1
    journal.count("delistings", changes, allow_gaps=allow_gaps)

    count, valued = workspace.row(f"select count(*), count({ret}) from ({events})")
    journal.lines.append(f"Found {describe_delistings(count, valued)}.")
    if count >= 3 and not valued:
        journal.warnings.append(
            f"NO DELISTING RETURNS: every {ret.upper()} of {names} is missing, which biases "
            "small stocks' returns upwards. Export that column again."
        )
    return not workspace.rows(f"from {kept} limit 1")


def _disproved(events: str, day: str, export: Batch) -> str:
    """A query for the stocks whose event this export would show, and does not."""
    shape = STOCK_SHAPES[export.table]
    is_event_row = f"days.day = {'last_day' if shape.frequency == 'monthly' else ''}({day})"
    # An export with no delisting columns shows only that the stock went on trading.
    goes_on = f"bool_or(days.day > last_day({day}) and cap is not null)"
    return f"""
        select permno from {events} join ({shape.days(export.rows)}) as days on stock = permno
        group by permno
        having bool_or({is_event_row}) and {"true" if export.has_delistings else goes_on}
    """


def _with_absent_columns(table: str, events: str, old: str, batches: Sequence[Batch]) -> str:
    """A query for the events. Where one is as stored, the columns that its file lacks stay."""
    absent = set.intersection(*(set(batch.lacks) for batch in batches))
    ret, day = _RETURN[table], date_column_of(table)
    values = {
        name: f"old.{name}" if name in absent else f"new.{name}"
        for name in RAW_TABLES[table].columns
    }
    if "dlretx" in absent:  # it belongs to the return that it came with
        values["dlretx"] = f"if(new.{ret} = old.{ret}, old.dlretx, null)"
    return f"""select {", ".join(f"{value} as {name}" for name, value in values.items())}
        from {events} as new left join {old} as old
            on old.permno = new.permno and old.{day} = new.{day}"""


def _events(batch: Batch, call: Sequence[Batch]) -> str:
    """Where a call has both, a stock's merged-in event gives way to the delisting table's."""
    if not batch.has_delistings:
        return batch.rows
    in_no_table = "".join(
        f" and permno not in (select permno from {other.rows})"
        for other in call
        if not other.has_delistings
    )
    return f"""(
        select permno, coalesce(dlstdt, date) as dlstdt, dlstcd, dlret, dlretx, dlpdt
        from {batch.asides}
        where (dlstcd is not null or dlret is not null){in_no_table}
    )"""
