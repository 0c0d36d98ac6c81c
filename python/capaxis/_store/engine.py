"""A bounded DuckDB connection, and quoting for the text that SQL cannot take as a parameter."""

import re
from contextlib import suppress
from pathlib import Path

import duckdb

from capaxis._store.resources import memory_limit, thread_limit

STORAGE_VERSION = "v1.2.0"
"""The oldest DuckDB that can read the files we write. profiles.yml says the same."""


def connect(spill_to: Path) -> duckdb.DuckDBPyConnection:
    """An in-memory connection within the user's limits, which never downloads an extension."""
    connection = duckdb.connect(
        config={
            "memory_limit": memory_limit(),
            "threads": thread_limit(),
            "temp_directory": str(spill_to),
            "storage_compatibility_version": STORAGE_VERSION,
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
        }
    )
    # In a notebook without ipywidgets, DuckDB's bar is off already, and setting it raises.
    if connection.execute("select current_setting('enable_progress_bar')").fetchall()[0][0]:
        with suppress(duckdb.InvalidInputException):
            connection.execute("set enable_progress_bar = false")
    return connection


def is_lock_conflict(error: duckdb.Error) -> bool:
    """Whether a file could not be opened because this or another process is using it."""
    return "lock" in str(error).lower().split() or "already" in str(error)


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def file_literal(path: Path) -> str:
    """A path for `read_parquet` or `read_csv`, which would otherwise take it as a pattern."""
    return literal(re.sub(r"[\[*?]", r"[\g<0>]", str(path)))
