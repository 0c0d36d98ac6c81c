"""Files with typed columns: Parquet, and SAS and Stata files, which are converted."""

from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

import duckdb
import pyarrow.parquet

from capaxis._ingest.base.limits import MAX_COLUMNS
from capaxis._ingest.base.workspace import Workspace, parquet
from capaxis._ingest.read.containers import damaged, explaining_any_failure
from capaxis._ingest.read.table import FIRST_ROWS, Header, Sheet, SheetRows, require_few_columns
from capaxis._store.engine import identifier, literal
from capaxis.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_CHUNK_CELLS = 5_000_000


class ParquetSheet(Sheet):
    """One file, or the files of one table. With ``is_partitioned``, folders name columns too.

    ``names`` replace the file's column names. ``place`` is SQL that locates a row for a message.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        name: str,
        member_name: str,
        workspace: Workspace,
        *,
        is_partitioned: bool = False,
        names: tuple[str, ...] | None = None,
        place: str | None = None,
        most_columns: int = MAX_COLUMNS,
    ) -> None:
        self._paths, self._is_partitioned, self._workspace = paths, is_partitioned, workspace
        self._place = place
        try:
            schema = pyarrow.parquet.read_schema(paths[0])
            require_few_columns(name, len(schema), most_columns)
            fields = {field.name: field for field in schema}
            described = workspace.rows(f"describe from {self._files(paths)}")
            self._columns = ", ".join(
                f"{_as_written(column, sql_type, fields.get(column))} as c{position}"
                for position, (column, sql_type, *_) in enumerate(described)
            )
            first_rows = workspace.rows(
                "select coalesce(columns(*)::varchar, '') "
                f"from (select {self._columns} from {self._files(paths)} limit {FIRST_ROWS})"
            )
        except (duckdb.Error, pyarrow.ArrowException, UnicodeError) as error:
            raise damaged(name, error) from error
        self._stored_types = tuple(column[1] for column in described)
        self.header = Header(
            name,
            names or tuple(column[0].strip() for column in described),
            first_rows=tuple(first_rows),
            member_name=member_name,
        )

    @property
    def shape(self) -> Hashable:
        is_one_file = len(self._paths) == 1 and not self._is_partitioned
        return (self.header.names, self._columns, self._stored_types) if is_one_file else self

    def readings(self, date_column: int | None, *alike: Self) -> Iterator[SheetRows]:
        files = self._files([path for sheet in (self, *alike) for path in sheet._paths])
        part = "file_index" if alike else "0"
        line = self._place or "file_row_number"
        row = "'row ' || (line + 1)" if len(self._paths) == 1 else "''"
        relation = f"""(
            select *, {part} as part, {line} as line, '' as section
            from (select {self._columns}, file_index, file_row_number from {files})
        )"""
        described = self._workspace.rows(f"describe from {relation}")[: len(self.header.names)]
        types, place = tuple(column[1] for column in described), "line" if self._place else row
        yield SheetRows(self.header, relation, types, place, is_columnar=True)

    def _files(self, paths: Sequence[Path]) -> str:
        # Partition values stay text, or the identifier 007 would become 7.
        return parquet(
            *paths,
            options=f"union_by_name = true, hive_partitioning = {self._is_partitioned}, "
            "hive_types_autocast = false",
        )


def _as_written(column: str, sql_type: str, field: pyarrow.Field | None) -> str:
    """SQL for a column, in the light of Arrow's metadata, which DuckDB does not read."""
    name = identifier(column)
    if field and _is_pandas_month(field):
        return f"strftime(date '1970-01-01' + to_months({name}::integer), '%Y-%m')"
    if sql_type not in ("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS"):
        return name
    name += "::timestamptz"
    # Midnight in Tokyo is stored as the afternoon before.
    zone = (field and getattr(field.type, "tz", None)) or "UTC"
    if zone in ("UTC", "Etc/UTC", "+00:00"):  # the mark of UTC stays, for `midnights` to see
        return name
    if zone[0] in "+-":
        return f"({name}::timestamp + {literal(zone.lstrip('+'))}::interval)"
    return f"timezone({literal(zone)}, {name})"


def _is_pandas_month(field: pyarrow.Field) -> bool:
    """A period is stored as a count. Its type is known by name only once pandas has met one."""
    metadata = field.metadata or {}
    return getattr(field.type, "freq", None) in ("M", "ME") or (
        metadata.get(b"ARROW:extension:name") == b"pandas.period"
        and b'"M' in metadata.get(b"ARROW:extension:metadata", b"")
    )


def convert_to_parquet(
    path: Path, name: str, file_format: str, workspace: Workspace, most_columns: int
) -> list[Path]:
    """Copy a SAS or Stata file to Parquet, a chunk at a time. Special missing values are null."""
    parts = []
    with explaining_any_failure(name):
        for chunk in _sas_chunks(path) if file_format == "sas" else _stata_chunks(path):
            require_few_columns(name, chunk.shape[1], most_columns)
            parts.append(workspace.new_path("chunk"))
            chunk.to_parquet(parts[-1], index=False)
    if not parts:
        raise InputError(f"{name} has no rows of data. Export it again.")
    return parts


def _sas_chunks(path: Path) -> Iterator["pd.DataFrame"]:
    """pandas streams, which ReadStat cannot, but it garbles the names in files that R wrote."""
    import pandas as pd
    import pyreadstat

    _, metadata = pyreadstat.read_sas7bdat(path, metadataonly=True)
    names, rows_left = metadata.column_names, metadata.number_rows or 0
    size = _CHUNK_CELLS // len(names)
    with pd.read_sas(path, format="sas7bdat", encoding="latin-1", chunksize=size) as chunks:
        for chunk in chunks:
            rows_left -= len(chunk)
            yield chunk.set_axis(names, axis="columns")
    if rows_left > 0:
        raise EOFError(f"{rows_left:,} rows are missing")


def _stata_chunks(path: Path) -> Iterator["pd.DataFrame"]:
    import pandas as pd

    with pd.read_stata(path, iterator=True) as reader:
        size = _CHUNK_CELLS // len(reader.variable_labels())
    with pd.read_stata(path, convert_categoricals=False, chunksize=size) as chunks:
        yield from chunks
