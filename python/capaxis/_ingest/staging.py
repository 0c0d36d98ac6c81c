"""Read each file once, into typed Parquet in the scratch folder."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa

from capaxis._ingest.by_year import write_by_year
from capaxis._ingest.cells.expressions import compile_expression
from capaxis._ingest.cells.reader import CellReader
from capaxis._ingest.discovery import Found
from capaxis._ingest.files.containers import is_the_systems
from capaxis._ingest.layouts.layout import Extract
from capaxis._ingest.layouts.recognition import date_column
from capaxis._ingest.options import LoadOptions
from capaxis._ingest.shapes import DAILY_SHAPES, date_column_of
from capaxis._ingest.workspace import Workspace, parquet
from capaxis._store.engine import literal
from capaxis._store.manifest import Source
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError


@dataclass(frozen=True)
class Batch:
    """One file's rows, and what the account says of them."""

    table: str
    source: Source
    rows: str  # a relation
    row_count: int
    by_year: dict[int, Path]  # a daily table's files
    asides: str  # a relation that also has the columns beyond the raw table's
    has_delistings: bool
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    options: LoadOptions


def stage(
    found: Found,
    workspace: Workspace,
    options: LoadOptions,
    report: Callable[[float], None] = lambda done: None,
) -> Batch:
    """Try the file's quick reading, and then the careful one, whose errors name the line."""
    header, layout = found.sheet.header, found.layout
    for table in found.sheet.readings(date_column(header, layout, options)):
        cells = CellReader(table, workspace, options)
        try:
            if options.where is not None:
                condition = compile_expression(cells, options.where, "--where", "boolean")
                cells.keep_rows(cells.boolean(condition))
                cells.notes.append("kept only the rows that meet --where")
            return _write(found, cells, layout.read(cells), report)
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            failure = cells.explain(error)
            if failure is None and (isinstance(error, MemoryError) or is_the_systems(error)):
                raise
            failure = failure or _unreadable(header.file_name, error, options)
    assert failure is not None
    raise failure


def _write(
    found: Found, cells: CellReader, extract: Extract, report: Callable[[float], None]
) -> Batch:
    header, table, workspace = found.sheet.header, found.layout.table, cells.workspace
    if table in DAILY_SHAPES:
        select = f"select * exclude section from ({extract.select})"
        by_year, aside = write_by_year(workspace, select, list(RAW_TABLES[table].columns), report)
    else:
        by_year, aside = {}, workspace.new_path("staged")
        workspace.run(f"copy ({extract.select}) to {literal(aside)} (format parquet)")
    rows, day = parquet(*by_year.values() or [aside]), date_column_of(table)
    count, first, last = workspace.row(
        f"select count(*), min({day})::varchar, max({day})::varchar from {rows}"
    )
    if not count and not table.endswith("_delistings"):
        mend = "Check --where." if cells.options.where else "Export it again."
        raise InputError(f"{header.file_name} gives no rows of data. {mend}")
    source = Source(
        name=header.file_name,
        kind=found.layout.kind,
        sha256=found.sha256(),
        series=extract.series,
        first_date=first,
        last_date=last,
        vintage=extract.vintage,
        is_synthetic=header.is_synthetic,
    )
    return Batch(
        table=table,
        source=source,
        rows=rows,
        row_count=count,
        by_year=by_year,
        asides=parquet(aside),
        has_delistings=extract.has_delistings,
        notes=tuple(cells.notes),
        doubts=extract.doubts,
        options=cells.options,
    )


def _unreadable(file_name: str, error: Exception, options: LoadOptions) -> InputError:
    mend = "Check --map and --where." if options.map or options.where else "Export it again."
    return InputError(f"{file_name} cannot be read ({str(error).splitlines()[0][:200]!r}). {mend}")
