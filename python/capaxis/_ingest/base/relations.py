"""SQL that reads a raw table's files, whichever release wrote them."""

from pathlib import Path

from capaxis._ingest.base.workspace import parquet
from capaxis._store.raw import RAW_TABLES


def columns_of(table: str) -> str:
    return ", ".join(f'"{name}"' for name in RAW_TABLES[table].columns)


def read_raw(table: str, *paths: Path) -> str:
    """A relation with all the table's columns, even if the files lack some or there is no file."""
    nulls = (f'null::{kind} as "{name}"' for name, kind in RAW_TABLES[table].columns.items())
    no_rows = f"(select {', '.join(nulls)} where false)"
    if not paths:
        return no_rows
    rows = parquet(*paths)
    if RAW_TABLES[table].added:
        rows = f"(from {no_rows} union all by name from {rows})"
    return f"(select {columns_of(table)} from {rows})"
