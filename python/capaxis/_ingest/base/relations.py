"""SQL that reads a raw table's files."""

from pathlib import Path

from capaxis._ingest.base.workspace import parquet
from capaxis._store.raw import RAW_TABLES


def columns_of(table: str) -> str:
    return ", ".join(f'"{name}"' for name in RAW_TABLES[table].columns)


def read_raw(table: str, *paths: Path) -> str:
    """A relation with the table's columns, even if there is no file."""
    if paths:
        return f"(select {columns_of(table)} from {parquet(*paths)})"
    nulls = (f'null::{kind} as "{name}"' for name, kind in RAW_TABLES[table].columns.items())
    return f"(select {', '.join(nulls)} where false)"
