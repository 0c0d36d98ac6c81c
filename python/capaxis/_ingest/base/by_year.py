"""Stream a query's rows into one Parquet file a year.

DuckDB's partitioned `copy` holds the whole input first. This holds a few batches, and is quicker.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from capaxis._ingest.base.workspace import Workspace

_BATCH_ROWS = 2**17
_ROW_GROUP_ROWS = 2**15  # each open year waits for this many
_LABELS = ("label", "name")  # of which only a stock's latest is stored


class _Writer:
    """One file, written in row groups of a useful size however the rows trickle in."""

    def __init__(self, path: Path, schema: pa.Schema) -> None:
        self.path = path
        self._file = pq.ParquetWriter(
            path,
            schema,
            use_dictionary=[field.name for field in schema if field.type != pa.float64()],
            write_statistics=schema.names[:2],
            store_schema=False,
        )
        self._waiting: list[pa.RecordBatch] = []

    def add(self, rows: pa.RecordBatch) -> None:
        self._waiting.append(rows)
        if sum(map(len, self._waiting)) >= _ROW_GROUP_ROWS:
            self._flush()

    def close(self) -> None:
        with self._file:
            self._flush()

    def _flush(self) -> None:
        if any(map(len, self._waiting)):
            self._file.write_table(pa.Table.from_batches(self._waiting))
        self._waiting = []


def write_by_year(
    workspace: Workspace, select: str, columns: Sequence[str], report: Callable[[float], None]
) -> tuple[dict[int, Path], Path]:
    """Write ``columns``, which begin with the stock and the date, to a file for each year.

    The query's other columns, such as tickers and delisting events, go with stock and date to one
    more file, for the rows that have any. ``report`` hears what fraction is done.
    """
    writers: dict[int, _Writer] = {}
    query = f"select *, year({columns[1]})::smallint as year from ({select})"
    with ExitStack() as stack:
        batches = stack.enter_context(workspace.connection.sql(query).to_arrow_reader(_BATCH_ROWS))

        def open_writer(names: Sequence[str]) -> _Writer:
            schema = pa.schema(map(batches.schema.field, names))
            return stack.enter_context(closing(_Writer(workspace.new_path("staged"), schema)))

        extras = [name for name in batches.schema.names if name not in (*columns, "year")]
        aside = open_writer([*columns[:2], *extras])
        for batch in batches:
            for year, rows in _split(batch.select(columns), batch["year"]):
                if year not in writers:
                    writers[year] = open_writer(columns)
                writers[year].add(rows)
            aside.add(_rows_worth_keeping(batch.select([*columns[:2], *extras])))
            report(max(workspace.connection.query_progress(), 0) / 100)
    return {year: writer.path for year, writer in sorted(writers.items())}, aside.path


def _split(rows: pa.RecordBatch, year_column: pa.Array) -> Iterator[tuple[int, pa.RecordBatch]]:
    years = year_column.to_numpy()
    if years.min() == years.max():
        yield int(years[0]), rows
        return
    order = np.argsort(years, kind="stable")
    for positions in np.split(order, np.flatnonzero(np.diff(years[order])) + 1):
        yield int(years[positions[0]]), rows.take(positions)


def _rows_worth_keeping(rows: pa.RecordBatch) -> pa.RecordBatch:
    """The rows that have an extra value, other than a label that the stock's next row updates."""
    stocks, days = rows.columns[:2]
    keep = np.zeros(len(rows), bool)
    for name in rows.schema.names[2:]:
        has_value = rows[name].is_valid().to_numpy(zero_copy_only=False)
        if name in _LABELS and has_value.any():
            goes_on = pc.and_(pc.equal(stocks[:-1], stocks[1:]), pc.less(days[:-1], days[1:]))
            has_value[:-1] &= ~(goes_on.to_numpy(zero_copy_only=False) & has_value[1:])
        keep |= has_value
    return rows.filter(keep)
