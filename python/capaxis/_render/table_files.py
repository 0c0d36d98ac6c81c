"""Write a stream of rows as a Parquet, CSV or Stata file, for another program to read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv, parquet

from capaxis._render.records import inert

_STATA_LABEL_LENGTH = 80
_STATA_FORMAT = 118  # Stata 14 and later, and the first to hold any script
_LARGEST_EXACT_DOUBLE = 2**53


@dataclass(frozen=True)
class Description:
    """What a file says about its rows, as far as its format has room."""

    title: str
    columns: Mapping[str, str]
    provenance_json: str


def write_parquet(rows: pa.RecordBatchReader, description: Description, path: Path) -> None:
    schema = rows.schema.with_metadata({"capaxis": description.provenance_json})
    with path.open("wb") as file, parquet.ParquetWriter(file, schema, compression="zstd") as writer:
        for batch in rows:
            writer.write_batch(batch)


def write_csv(rows: pa.RecordBatchReader, _: Description, path: Path) -> None:
    with path.open("wb") as file, csv.CSVWriter(file, rows.schema) as writer:
        for batch in rows:
            writer.write_batch(pa.record_batch(list(map(_inert_column, batch)), rows.schema))


def write_stata(rows: pa.RecordBatchReader, description: Description, path: Path) -> None:
    """Unlike the others, this holds the whole table in memory."""
    table = rows.read_all()
    frame = pd.DataFrame({name: _for_stata(table[name]) for name in table.column_names})
    frame.to_stata(
        path,
        version=_STATA_FORMAT,
        write_index=False,
        convert_dates={field.name: "td" for field in table.schema if pa.types.is_date(field.type)},
        data_label=_stata_label(description.title),
        variable_labels={name: _stata_label(text) for name, text in description.columns.items()},
    )


def _inert_column(column: pa.Array) -> pa.Array:
    if not pa.types.is_string(column.type):
        return column
    coded = column.dictionary_encode()
    texts = [inert(text) for text in coded.dictionary.to_pylist()]
    return pa.array(texts, column.type).take(coded.indices)


def _for_stata(column: pa.ChunkedArray) -> pd.Series:
    """Stata has no boolean, no infinity, no missing text and no integer over 32 bits."""
    if pa.types.is_boolean(column.type):
        return column.cast(pa.int8()).to_pandas(types_mapper=lambda _: pd.Int8Dtype())
    if pa.types.is_integer(column.type):
        largest = compute.max(compute.abs(column)).as_py() or 0
        if largest < 2**30:
            return column.cast(pa.int32()).to_pandas(types_mapper=lambda _: pd.Int32Dtype())
        # A longer identifier would be rounded, and two stocks would become one.
        column = column.cast(pa.float64() if largest <= _LARGEST_EXACT_DOUBLE else pa.string())
    if pa.types.is_string(column.type):
        return column.fill_null("").to_pandas().astype(object)
    if pa.types.is_floating(column.type):
        return column.to_pandas().replace([np.inf, -np.inf], np.nan)
    return column.to_pandas(date_as_object=False)


def _stata_label(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _STATA_LABEL_LENGTH else f"{text[: _STATA_LABEL_LENGTH - 3]}..."
