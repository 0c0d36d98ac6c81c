"""Read each file once, into typed Parquet in the scratch folder."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb

from capaxis._ingest.cells.expressions import compile_expression
from capaxis._ingest.cells.reader import CellReader
from capaxis._ingest.discovery import Found
from capaxis._ingest.layouts.layout import Extract, Layout
from capaxis._ingest.layouts.recognition import date_column
from capaxis._ingest.options import LoadOptions
from capaxis._ingest.shapes import DAILY_SHAPES, date_column_of
from capaxis._ingest.workspace import PARQUET_OPTIONS, Workspace, parquet
from capaxis._store.engine import literal
from capaxis._store.manifest import Source
from capaxis.errors import InputError

# What a file's content can cause, unlike a full disk or too little memory.
_CONTENT_ERRORS = (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError)


@dataclass(frozen=True)
class Batch:
    """One file's rows. A daily table's are in files by year; any other's are under year 0."""

    table: str
    source: Source
    files: dict[int, list[Path]]
    row_count: int
    has_delistings: bool
    notes: tuple[str, ...]
    doubts: tuple[str, ...]

    @property
    def rows(self) -> str:
        return parquet(*(path for paths in self.files.values() for path in paths))

    @property
    def span(self) -> tuple[date, date]:
        first, last = self.source.first_date, self.source.last_date
        return date.fromisoformat(first or ""), date.fromisoformat(last or "")


def stage(found: Found, workspace: Workspace, options: LoadOptions) -> Batch:
    """Try the file's quick reading, and then the careful one, whose errors name the line."""
    header, layout = found.sheet.header, found.layout
    for table in found.sheet.readings(date_column(header, layout, options)):
        cells = CellReader(table, workspace, options)
        try:
            if options.where is not None:
                condition = compile_expression(cells, options.where, "--where", "boolean")
                cells.keep_rows(cells.boolean(condition))
                cells.notes.append("kept only the rows that meet --where")
            extract = layout.read(cells)
            files = _write(extract, layout, workspace)
        except duckdb.Error as error:
            if not (isinstance(error, _CONTENT_ERRORS) or type(error) is duckdb.Error):
                raise
            failure = cells.explain(error) or _unreadable(header.file_name, error, options)
        else:
            return _batch(found, cells, extract, files)
    raise failure


def _write(extract: Extract, layout: Layout, workspace: Workspace) -> dict[int, list[Path]]:
    target = workspace.new_path("staged")
    if layout.table not in DAILY_SHAPES:
        workspace.run(f"copy ({extract.select}) to {literal(target)} ({PARQUET_OPTIONS})")
        return {0: [target]}
    day = DAILY_SHAPES[layout.table].date
    workspace.run(
        f"copy (select * exclude section, year({day}) as year from ({extract.select})) "
        f"to {literal(target)} ({PARQUET_OPTIONS}, partition_by year)"
    )
    years = sorted(target.iterdir()) if target.exists() else []
    return {int(year.name.removeprefix("year=")): sorted(year.iterdir()) for year in years}


def _batch(
    found: Found, cells: CellReader, extract: Extract, files: dict[int, list[Path]]
) -> Batch:
    header, layout = found.sheet.header, found.layout
    paths = [path for year in files.values() for path in year]
    day = date_column_of(layout.table)
    count, first, last = (
        cells.workspace.row(f"select count(*), min({day}), max({day}) from {parquet(*paths)}")
        if paths
        else (0, None, None)
    )
    if not count and not layout.table.endswith("_delistings"):
        mend = "Check --where." if cells.options.where else "Export it again."
        raise InputError(f"{header.file_name} gives no rows of data. {mend}")
    source = Source(
        name=header.file_name,
        kind=layout.kind,
        sha256=found.sha256(),
        series=extract.series,
        first_date=first and first.isoformat(),
        last_date=last and last.isoformat(),
        vintage=extract.vintage,
        is_synthetic=header.is_synthetic,
    )
    return Batch(
        layout.table,
        source,
        files,
        count,
        extract.has_delistings,
        tuple(cells.notes),
        extract.doubts,
    )


def _unreadable(file_name: str, error: duckdb.Error, options: LoadOptions) -> InputError:
    mend = "Check --map and --where." if options.map or options.where else "Export it again."
    return InputError(f"{file_name} cannot be read ({str(error).splitlines()[0][:200]!r}). {mend}")
