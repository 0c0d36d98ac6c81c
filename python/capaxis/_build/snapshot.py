"""A build's small tables: as a snapshot, which names no stock, or as the previous build."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from capaxis._store.database import reading
from capaxis._store.engine import connect, identifier, literal
from capaxis._store.folder import Folder, replace_durably
from capaxis._store.resources import explaining_exhaustion
from capaxis.errors import InputError

# A table that is not named here stays behind.
_KEPT = (
    "main.bridge_daily",
    "main.bridge_monthly",
    "main.rank_area_daily",
    "main.rank_area_monthly",
    "main.universe_coverage",
    "main.size_deciles",
    "main.decile_bridge_daily",
    "main.decile_bridge_monthly",
    "main.public_size_deciles",
    "main.public_decile_bridge",
    "main.sorted_portfolios",
    "main.sorted_portfolio_bridge",
    "main.uncapped_portfolios",
    "main.factors",
    "main.build_info",
    "audit.bridge_identities",
    "audit.axis_coverage",
    "audit.findings",
    "audit.setting_conflicts",
    "intermediate.int_calendar",
)
_FOR_DIFF = {  # where the previous build keeps more than that, or less
    "main.stocks": "*",
    "main.universe": "month_end, stock_id, is_member",
    "main.bridge_daily": "* exclude (prefix_return, boundary_stock_id)",
}
_IDENTIFIERS = ("stock_id", "boundary_stock_id", "label")


def snapshot(folder: Folder, destination: Path) -> None:
    """Write the snapshot into ``destination``, a new or empty folder."""
    target = Folder.locate(destination)
    target.require_writable_path()
    if target.root.exists() and any(target.root.iterdir()):
        raise InputError(f"{target.root} is not empty. Name a new folder for the snapshot.")
    with reading(folder):
        pass  # it refuses a build that is missing, unfinished or out of date
    try:
        target.root.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(dir=target.root))
    except OSError as error:
        raise InputError(
            f"Cannot write to {target.root}: {error.strerror}. Name another folder."
        ) from error
    try:
        with explaining_exhaustion(target):
            _copy_tables(folder.database, work / target.database.name, _select_without_stocks)
            replace_durably(work / target.database.name, target.database)
    finally:
        shutil.rmtree(work)


def write_previous(folder: Folder) -> Path:
    """A scratch file with what `diff` needs of the build. It finds the stocks' rows in raw/."""

    def select(table: str, columns: list[str]) -> str | None:
        if table in _FOR_DIFF:
            return f"select {_FOR_DIFF[table]} from whole.{table}"
        return f"from whole.{table}" if table in _KEPT else None

    target = folder.scratch / folder.previous_database.name
    _copy_tables(folder.database, target, select)
    return target


def _select_without_stocks(table: str, columns: list[str]) -> str | None:
    if table not in _KEPT:
        return None
    kept_when = dict.fromkeys(_IDENTIFIERS, "false")
    rows = "true"
    if table == "audit.findings":
        # The value of a finding that has a weight, or that affects no result, is one stock's own.
        rows = "affects_results"
        if "weight" in columns:
            kept_when["value"] = kept_when["size"] = "weight is null"
    values = (
        f"case when {kept_when[name]} then {name} end as {name}"
        if name in kept_when
        else identifier(name)
        for name in columns
    )
    return f"select {', '.join(values)} from whole.{table} where {rows}"


def _copy_tables(source: Path, target: Path, select: Callable[[str, list[str]], str | None]) -> None:
    """``select`` gives the rows to keep of a table with these columns, if any are."""
    with connect(target.parent) as connection:
        connection.execute(
            f"attach {literal(source)} as whole (read_only); attach {literal(target)} as capaxis;"
            "use capaxis; create schema audit; create schema intermediate"
        )
        tables = connection.execute(
            "select schema_name || '.' || table_name, list(column_name order by column_index) "
            "from duckdb_columns() where database_name = 'whole' group by all order by all"
        ).fetchall()
        for table, columns in tables:
            if sql := select(table, columns):
                connection.execute(f"create table {table} as {sql}")
        connection.execute("update build_info set stock_rows_location = 'snapshot'")
        comments = connection.execute(
            """
            with objects as (
                select 'table' as kind, [table_name] as names, comment, database_name, schema_name
                from duckdb_tables()
                union all
                select 'column', [table_name, column_name], comment, database_name, schema_name
                from duckdb_columns()
            )
            select kind, names, comment from objects
            semi join (from objects where database_name = 'capaxis') using (schema_name, names)
            where database_name = 'whole' and schema_name = 'main' and comment is not null
            """
        ).fetchall()
        for kind, names, comment in comments:
            name = ".".join(map(identifier, names))
            connection.execute(f"comment on {kind} {name} is {literal(comment)}")
        connection.execute("checkpoint")  # which reports a full disk, as closing would not
