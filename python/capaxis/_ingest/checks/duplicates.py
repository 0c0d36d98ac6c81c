"""Rows that repeat a key: collapsed if they agree, refused if they do not."""

from collections.abc import Sequence

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.base.relations import columns_of
from capaxis._ingest.base.workspace import Workspace, union
from capaxis._ingest.layouts.batch import Batch
from capaxis._store.raw import MONTHLY_TABLES, RAW_TABLES
from capaxis._text import counted
from capaxis.errors import InputError


def collapse(
    workspace: Workspace, table: str, rows_by_file: Sequence[tuple[str, str]]
) -> tuple[str, int]:
    """A relation with one row a key, from each file's name and rows; and how many were repeats."""
    key, columns = ", ".join(RAW_TABLES[table].key), columns_of(table)
    rows = union(
        f"select {columns}, {number} as file from {relation}"
        for number, (_, relation) in enumerate(rows_by_file)
    )
    # Hashes are quicker to count. Should two keys share one, the exact check below finds nothing.
    (repeats,) = workspace.row(f"select count(*) - count(distinct hash({key})) from {rows}")
    if not repeats:
        return f"(select {columns} from {rows})", 0
    distinct = f"(select distinct {columns} from {rows})"
    clashes = workspace.keep(f"select {key} from {distinct} group by all having count(*) > 1")
    if workspace.row(f"select count(*) from {clashes}")[0]:
        raise _conflict(workspace, table, rows, clashes, [name for name, _ in rows_by_file])
    return distinct, repeats


def collapse_batches(workspace: Workspace, batches: Sequence[Batch], journal: Journal) -> str:
    rows_by_file = [(batch.source.name, batch.rows) for batch in batches]
    rows, repeats = collapse(workspace, batches[0].table, rows_by_file)
    report_repeats(repeats, journal)
    return rows


def report_repeats(repeats: int, journal: Journal) -> None:
    if repeats:
        journal.lines.append(f"Left out {counted(repeats, 'repeated row')}.")


def _conflict(
    workspace: Workspace, table: str, rows: str, clashes: str, file_names: list[str]
) -> InputError:
    names, key = list(RAW_TABLES[table].columns), RAW_TABLES[table].key
    (count,) = workspace.row(f"select count(*) from {clashes}")
    copies = workspace.rows(
        f"select distinct {columns_of(table)}, file from {rows} "
        f"semi join (from {clashes} order by all limit 1) using ({', '.join(key)}) "
        "order by all limit 100"
    )
    values = {name: list(dict.fromkeys(copy[i] for copy in copies)) for i, name in enumerate(names)}
    differing = next(name for name in names if len(values[name]) > 1)
    files = sorted({file_names[copy[-1]] for copy in copies})
    if len(files) > 1:
        fix = "Load different vintages in separate calls, the newer last."
    elif table in MONTHLY_TABLES:
        fix = (
            "A monthly panel has one row for each stock and month, which includes any delisting "
            "return. Keep one of the rows, or choose with --where."
        )
    else:
        fix = "Keep one of the rows, or choose with --where."
    return InputError(
        f"{listed(files)}: duplicate rows for "
        f"{', '.join(f'{name} {_shown(values[name][0])}' for name in key)} disagree on "
        f"{differing} ({listed(map(_shown, values[differing]), 3)}). "
        f"{f'There are {count:,} such cases. ' * (count > 1)}{fix}"
    )


def _shown(value: object) -> str:
    if value is None:
        return "empty"
    return quoted(value) if isinstance(value, str) else str(value)
