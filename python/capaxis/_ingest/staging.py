"""Pass each file once through its layout and first checks, into Parquet in the scratch folder."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from capaxis._ingest.base.by_year import write_by_year
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.shapes import date_column_of
from capaxis._ingest.base.workspace import Workspace, parquet
from capaxis._ingest.checks.frequency import require_days
from capaxis._ingest.checks.series import check_returns
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.layouts.found import Found
from capaxis._ingest.layouts.layout import Extract, Returns
from capaxis._ingest.layouts.recognition import date_column
from capaxis._ingest.layouts.shifting import shifted
from capaxis._ingest.read.cells.attempts import read_sheet
from capaxis._ingest.read.cells.expressions import compile_expression
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._store.engine import literal
from capaxis._store.manifest import Source
from capaxis._store.raw import RAW_TABLES, STOCK_TABLES
from capaxis.errors import InputError


def stage(
    found: Found,
    workspace: Workspace,
    options: LoadOptions,
    report: Callable[[float], None] = lambda done: None,
) -> Batch:
    def read(cells: CellReader) -> Batch:
        if options.where is not None:
            condition = compile_expression(cells, options.where, "--where", "boolean")
            cells.keep_rows(cells.boolean(condition))
            cells.notes.append("kept only the rows that meet --where")
        extract = found.layout.read(cells)
        if isinstance(extract, Returns):
            extract = check_returns(cells, found.layout.table, extract)
        require_days(cells, found.layout.table)
        if options.shift:
            extract = shifted(cells, found.layout.table, extract)
        return _write(found, cells, extract, report)

    dated_by = date_column(found.sheet.header, found.layout, options)
    return read_sheet(found.sheet, dated_by, workspace, options, read)


def _write(
    found: Found, cells: CellReader, extract: Extract, report: Callable[[float], None]
) -> Batch:
    header, table, workspace = found.sheet.header, found.layout.table, cells.workspace
    if table in STOCK_TABLES:
        select = f"select * exclude section from ({extract.select})"
        columns = list(RAW_TABLES[table].columns)
        with ThreadPoolExecutor(1) as pool:
            pool.submit(lambda: found.origin.sha256)  # so that it is ready when the rows are
            by_year, aside = write_by_year(workspace, select, columns, report)
    else:
        by_year, aside = {}, workspace.new_path("staged")
        workspace.run(f"copy ({extract.select}) to {literal(aside)} (format parquet)")
    rows, day = parquet(*by_year.values() or [aside]), date_column_of(table)
    count, first, last = workspace.row(
        f"select count(*), min({day})::varchar, max({day})::varchar from {rows}"
    )
    if not count and not table.endswith("_delistings"):
        fix = "Check --where." if cells.options.where else "Export it again, or leave it out."
        raise InputError(f"{header.file_name} gives no rows of data. {fix}")
    source = Source(
        name=header.file_name,
        kind=found.layout.kind,
        sha256=found.origin.sha256,
        series=extract.series,
        first_date=first,
        last_date=last,
        vintage=extract.vintage,
        is_synthetic=header.is_synthetic,
    )
    if cells.incomplete:  # what it lacks stays as it is stored, so nothing is assumed
        cells.notes = [note for note in cells.notes if not note.startswith("no ")]
        extract = replace(extract, doubts=())
    return Batch(
        table=table,
        source=source,
        rows=rows,
        row_count=count,
        by_year=by_year,
        asides=parquet(aside),
        has_delistings=extract.has_delistings,
        notes=(*found.notes, *cells.notes),
        doubts=extract.doubts,
        options=cells.options,
        lacks=extract.lacks,
        notices=tuple(cells.notices),
        incomplete=cells.incomplete,
    )
