"""One load's DuckDB connection and scratch folder."""

import itertools
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb

from capaxis._store.engine import connect, file_literal


@dataclass(frozen=True)
class Workspace:
    connection: duckdb.DuckDBPyConnection
    directory: Path
    stored: dict[str, str] = field(default_factory=dict)  # the series tables, for the checks alone
    _serial: Iterator[int] = field(default_factory=itertools.count)

    def new_name(self, stem: str) -> str:
        """A name that no table, type or scratch file has yet."""
        return f"{stem}_{next(self._serial)}"

    def new_path(self, stem: str) -> Path:
        return self.directory / self.new_name(stem)

    def reachable(self, path: Path) -> Path:
        """The file or folder, by way of a link if its path is not UTF-8, which DuckDB needs."""
        if not any("\ud800" <= char <= "\udfff" for char in str(path)):
            return path
        link = self.new_path("link")
        try:
            link.symlink_to(path)
        except OSError:  # the file system has no links
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, link)
        return link

    def run(self, sql: str, *parameters: object) -> None:
        self.connection.execute(sql, parameters)

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql).fetchall()

    def row(self, sql: str) -> tuple[Any, ...]:
        return self.rows(sql)[0]

    def values(self, sql: str) -> list[Any]:
        return [row[0] for row in self.rows(sql)]

    def keep(self, select: str) -> str:
        """Store a query's rows in a temporary table, and return its name."""
        name = self.new_name("kept")
        self.run(f"create temporary table {name} as {select}")
        return name


@contextmanager
def open_workspace(directory: Path) -> Iterator[Workspace]:
    with connect(directory / "spill") as connection:
        connection.execute(
            """
            set preserve_insertion_order = false;
            set enable_external_file_cache = false;
            set max_streaming_buffer_size = '16MB';
            set timezone = 'UTC';
            """
        )
        # DuckDB refuses both settings in a Jupyter kernel without ipywidgets.
        with suppress(duckdb.InvalidInputException):
            connection.execute(
                "set enable_progress_bar_print = false; set enable_progress_bar = true"
            )
        yield Workspace(connection, directory)


def parquet(*paths: Path, options: str = "hive_partitioning = false") -> str:
    """A relation of these files. By default a `key=value` folder above them adds no column."""
    return f"read_parquet([{', '.join(map(file_literal, paths))}], {options})"


def union(selects: Iterable[str]) -> str:
    return "(" + " union all ".join(selects) + ")"
