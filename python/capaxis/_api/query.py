"""Run one read-only `select`, the user's own or a ready-made question."""

import difflib
import json
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import duckdb

from capaxis._api.questions import question_names, question_sql
from capaxis._store.database import Database, reading
from capaxis._store.engine import identifier
from capaxis._store.folder import Folder
from capaxis._text import SYNTHETIC_NOTICE
from capaxis.errors import InputError

log = logging.getLogger("capaxis")

# Others read files or, like enable_logging, write them from inside a select.
_HARMLESS_TABLE_FUNCTION = re.compile(
    r"range|generate_series|unnest|repeat|json_each|json_tree|pragma_table_info"
    r"|duckdb_(columns|tables|views|schemas|constraints|functions|types|keywords)",
    re.IGNORECASE,
)
_STOCK_TABLE = re.compile(r"stocks|stock_\w+|universe|cap_shares|(int|stg)_\w+", re.IGNORECASE)
_NO_FILES = "A query reads the warehouse's tables and no other file. Use `capaxis load` for files."


@dataclass(frozen=True)
class PendingRows:
    """Rows that are waiting to be fetched."""

    cursor: duckdb.DuckDBPyConnection
    is_synthetic: bool

    @property
    def fields(self) -> list[str]:
        """The columns' names, a repeated one numbered so that no record loses it."""
        names: list[str] = []
        for name, *_ in self.cursor.description:
            numbered = (f"{name}_{n}" if n else name for n in range(len(names) + 1))
            names.append(next(candidate for candidate in numbered if candidate not in names))
        return names

    def rows(self) -> Iterator[tuple[object, ...]]:
        while batch := self.cursor.fetchmany(10_000):
            yield from batch


@contextmanager
def selecting(folder: Folder, sql: str, variables: Mapping[str, object]) -> Iterator[PendingRows]:
    """Start ``sql``, in which `getvariable(name)` reads ``variables``. Fetch inside the block."""
    sql = _named_or_own(sql)
    with reading(folder, allow_stale=True) as database:
        connection = database.connection
        try:
            _require_one_select(connection, sql)
            _set_variables(connection, sql, variables)
            connection.execute("set python_enable_replacements = false")
            connection.execute("set lock_configuration = true")
            cursor = connection.execute(sql)
            if stale := database.why_stale():
                log.warning(stale)
            if database.info.is_synthetic:
                log.warning(SYNTHETIC_NOTICE)
            yield PendingRows(cursor, database.info.is_synthetic)
        except (duckdb.OutOfMemoryException, duckdb.InterruptException):
            raise
        except duckdb.Error as error:
            raise InputError(_explain(error, database, sql)) from error


def _named_or_own(sql: str) -> str:
    name = sql.strip().removesuffix(".sql").replace("-", "_")
    if not re.fullmatch(r"\w*", name):
        return sql
    if name not in question_names():
        hint = _nearest(name, question_names())
        raise InputError(
            f"{sql!r} is neither a select nor a ready-made question.{hint}"
            ' Quote a whole query, as in "select * from universe limit 5", or name one of: '
            f"{', '.join(question_names())}."
        )
    return question_sql(name)


def _require_one_select(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    """Ask DuckDB's own parser, which runs nothing, so that no second opinion can differ from it."""
    (serialized,) = connection.execute("select json_serialize_sql(?)", [sql]).fetchall()[0]
    functions: list[str] = []

    def note_table_function(node: dict[str, dict[str, str]]) -> object:
        if str(node.get("type")) == "TABLE_FUNCTION":
            functions.append(node["function"]["function_name"])
        return node

    tree = json.loads(serialized, object_hook=note_table_function)
    if tree.get("error_type") == "parser":
        connection.extract_statements(sql)  # raises, and points at the place
    if tree["error"] or len(tree["statements"]) != 1:
        raise InputError(
            "A query is one read-only select (a pivot must list its values with `in`). To make "
            "tables of your own, attach capaxis.duckdb read-only from another DuckDB database."
        )
    for function in functions:
        if not _HARMLESS_TABLE_FUNCTION.fullmatch(function):
            raise InputError(f"The table function {function}() is not allowed. {_NO_FILES}")


def _set_variables(
    connection: duckdb.DuckDBPyConnection, sql: str, variables: Mapping[str, object]
) -> None:
    known = sorted(set(re.findall(r"getvariable\(\s*'([^']+)'\s*\)", sql, re.IGNORECASE)))
    for name, value in variables.items():
        if name not in known:
            fix = f"Set one of: {', '.join(known)}." if known else "It reads none: set none."
            raise InputError(f"The query does not read a variable {name!r}. {fix}")
        connection.execute(f"set variable {identifier(name)} = ?", [value])


def _explain(error: duckdb.Error, database: Database, sql: str) -> str:
    message = str(error).strip()
    if isinstance(error, duckdb.PermissionException):
        return _NO_FILES
    if found := re.search(r'Table with name "?(?:\w+\.)*(.+?)"? does not exist', message):
        return _no_such_table(found[1], database)
    if found := re.search(r'(?:Referenced column|have a column named) "(.+?)"', message):
        return _no_such_column(found[1], database, sql) or message
    return f"The query failed. {message}"


def _no_such_table(name: str, database: Database) -> str:
    reason = database.why_no_stock_rows()
    if reason and _STOCK_TABLE.fullmatch(name):
        return f"There is no table {name} here. {reason}"
    tables = database.rows(
        "select distinct table_schema, table_name from information_schema.tables"
    )
    public = sorted(table for schema, table in tables if schema == "main")
    elsewhere = [f"{schema}.{table}" for schema, table in tables if schema != "main"]
    hint = _nearest(name, [table for table in elsewhere if table.endswith(f".{name}")], cutoff=0)
    hint = hint or _nearest(name, public + elsewhere)
    return f"There is no table {name!r}.{hint} The tables are: {', '.join(public)}."


def _no_such_column(name: str, database: Database, sql: str) -> str | None:
    """List the columns of the tables that the query mentions, if it mentions any."""
    tables = database.rows(
        """
        select table_name, list(column_name order by ordinal_position)
        from information_schema.columns where list_contains(?, table_name)
        group by table_name order by table_name
        """,
        [re.findall(r"\w+", sql.lower())],
    )
    columns = [column for _, own in tables for column in own]
    if not columns:
        return None
    hint = "" if name.lower() in columns else _nearest(name, columns)
    listing = " ".join(f"{table} has: {', '.join(own)}." for table, own in tables)
    return f"There is no column {name!r} where the query looks for it.{hint} {listing}"


def _nearest(name: str, names: list[str], cutoff: float = 0.6) -> str:
    matches = difflib.get_close_matches(name.lower(), names, n=1, cutoff=cutoff)
    return f" Did you mean {matches[0]}?" if matches else ""
