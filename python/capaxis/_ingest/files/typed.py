"""Files with typed columns: Parquet, and SAS, Stata and Excel files, which are converted."""

import csv
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb

from capaxis._ingest.files.containers import damaged
from capaxis._ingest.files.table import Header, Sheet, Table
from capaxis._ingest.limits import MAX_COLUMNS
from capaxis._ingest.workspace import Workspace, parquet
from capaxis._store.engine import identifier, literal

_CHUNK_CELLS = 5_000_000
_SPREADSHEET_ROWS = 2**20


class ParquetSheet(Sheet):
    """One file, or the files of one table. With ``is_partitioned``, folders name columns too."""

    def __init__(
        self,
        paths: Sequence[Path],
        name: str,
        workspace: Workspace,
        *,
        is_partitioned: bool = False,
    ) -> None:
        # Partition values stay text, or the identifier 007 would become 7.
        rows = parquet(
            *paths,
            options=f"union_by_name = true, hive_partitioning = {is_partitioned}, "
            "hive_types_autocast = false",
        )
        try:
            described = workspace.rows(f"describe from {rows}")
        except duckdb.Error as error:
            raise damaged(name, error) from error
        self.header = Header(name, tuple(column[0].strip() for column in described))
        columns = ", ".join(
            f"{_in_its_time_zone(column, sql_type, paths[0])} as c{position}"
            for position, (column, sql_type, *_) in enumerate(described)
        )
        place = "'row ' || (file_row_number + 1)" if len(paths) == 1 else "''"
        relation = f"(select {columns}, {place} as place, '' as section from {rows})"
        self._table = Table(self.header, relation, tuple(column[1] for column in described))

    def readings(self, date_column: int) -> Iterator[Table]:
        yield self._table


def _in_its_time_zone(column: str, sql_type: str, path: Path) -> str:
    """Midnight in Tokyo is stored as the afternoon before. Arrow's metadata has the zone."""
    if sql_type != "TIMESTAMP WITH TIME ZONE":
        return identifier(column)
    import pyarrow.parquet

    zones = {f.name: getattr(f.type, "tz", None) for f in pyarrow.parquet.read_schema(path)}
    zone = zones.get(column) or "UTC"
    if zone[0] in "+-":
        return f"({identifier(column)}::timestamp + {literal(zone.lstrip('+'))}::interval)"
    return f"timezone({literal(zone)}, {identifier(column)})"


def convert_to_parquet(path: Path, name: str, file_format: str, workspace: Workspace) -> list[Path]:
    """Copy a SAS or Stata file to Parquet, a chunk at a time. Special missing values are null."""
    import pandas as pd

    parts = []
    with _explaining_any_failure(name):
        reader = (
            pd.read_sas(path, format="sas7bdat", encoding="latin-1", iterator=True)
            if file_format == "sas"
            else pd.read_stata(path, convert_categoricals=False, iterator=True)
        )
        with reader:
            chunk_rows = 1  # until the width is known
            while True:
                try:
                    chunk = reader.read(chunk_rows)
                except StopIteration:
                    break
                if chunk.empty:
                    break
                parts.append(workspace.new_path("chunk"))
                chunk.to_parquet(parts[-1], index=False)
                chunk_rows = _CHUNK_CELLS // chunk.shape[1]
        if sum(map(_row_count, parts)) < max(getattr(reader, "row_count", 0), 1):
            raise EOFError("rows are missing")
    return parts


def _row_count(path: Path) -> int:
    import pyarrow.parquet

    return int(pyarrow.parquet.read_metadata(path).num_rows)


def convert_to_csv(path: Path, name: str, workspace: Workspace) -> list[tuple[str, Path]]:
    """Each visible worksheet's title and a CSV copy, in which a line's number is the row's."""
    import openpyxl

    copies = []
    with (
        _explaining_any_failure(name),
        path.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as workbook,
    ):
        for sheet in workbook.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # some writers state them wrongly
            rows = list(sheet.iter_rows(max_row=_SPREADSHEET_ROWS, values_only=True))
            width = min(max(map(len, rows), default=0), MAX_COLUMNS + 1)
            copies.append((sheet.title, workspace.new_path("worksheet")))
            with copies[-1][1].open("w", encoding="utf-8", newline="") as output:
                csv.writer(output).writerows(
                    [*row, *[None] * (width - len(row))] if row else [] for row in rows
                )
    return copies


@contextmanager
def _explaining_any_failure(name: str) -> Iterator[None]:
    """These libraries raise errors of any class on a damaged file, and warn of styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        if getattr(error, "errno", None):  # the system's error, such as a full disk
            raise
        raise damaged(name, error) from error
