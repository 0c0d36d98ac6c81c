"""Rules that `load` shares with the build. Their one home is the dbt project's macros."""

import sqlglot

from capaxis._store.project import plain_macros


def call_macro(file: str, name: str, *arguments: str) -> str:
    """The SQL that a macro gives. It may use plain Jinja only, and none of dbt's functions."""
    return str(getattr(plain_macros(file), name)(*arguments))


def staged_columns(name: str, *arguments: str) -> dict[str, str]:
    """The SQL for each column that a macro of vendors.sql makes from a raw table's."""
    sql = call_macro("vendors.sql", name, *arguments).strip()
    query = sqlglot.parse_one(sql if sql.startswith("select") else f"select {sql}", read="duckdb")
    return {
        column.alias_or_name: f"({column.unalias().sql('duckdb', comments=False)})"
        for column in query.expressions
    }
