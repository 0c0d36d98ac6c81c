"""Read a sheet the quick way, and failing that the careful way, whose errors name the line."""

from collections.abc import Callable
from typing import TypeVar

import duckdb
import pyarrow as pa

from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._ingest.read.containers import is_the_systems
from capaxis._ingest.read.table import Sheet
from capaxis.errors import InputError

T = TypeVar("T")


def read_sheet(
    sheet: Sheet,
    date_column: int | None,
    workspace: Workspace,
    options: LoadOptions,
    read: Callable[[CellReader], T],
) -> T:
    """What ``read`` makes of the first reading that has no bad cell."""
    failure = None
    for rows in sheet.readings(date_column):
        cells = CellReader(rows, workspace, options)
        try:
            return read(cells)
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            failure = cells.explain(error)
            if failure is None and (isinstance(error, MemoryError) or is_the_systems(error)):
                raise
            failure = failure or _unreadable(sheet.header.file_name, error, options)
    assert failure is not None
    raise failure


def _unreadable(file_name: str, error: Exception, options: LoadOptions) -> InputError:
    given = [f"--{name}" for name in ("map", "where") if getattr(options, name)]
    fix = f"Check {' and '.join(given)}." if given else "Export it again."
    return InputError(f"{file_name} cannot be read ({str(error).splitlines()[0][:200]!r}). {fix}")
