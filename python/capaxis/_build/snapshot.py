"""`capaxis snapshot`: a small warehouse with no stock's row or identifier."""

import shutil
import tempfile
from pathlib import Path

from capaxis._store.database import reading
from capaxis._store.engine import connect, identifier, literal
from capaxis._store.folder import Folder, replace_durably
from capaxis._store.resources import explaining_exhaustion
from capaxis.errors import InputError

# What is kept, and the columns that are emptied. A table that is not named here stays behind.
_KEPT = {
    "main.bridge_daily": ["boundary_stock_id"],
    "main.bridge_monthly": [],
    "main.rank_area_daily": [],
    "main.rank_area_monthly": [],
    "main.universe_coverage": [],
    "main.size_deciles": [],
    "main.decile_bridge_daily": [],
    "main.decile_bridge_monthly": [],
    "main.public_size_deciles": [],
    "main.public_decile_bridge": [],
    "main.factors": [],
    "main.build_info": [],
    "audit.bridge_identities": [],
    "audit.axis_coverage": [],
    "audit.findings": ["stock_id", "label"],
}


def snapshot(folder: Folder, destination: Path) -> None:
    """Write the snapshot into ``destination``, a new or empty folder."""
    target = Folder.locate(destination)
    if target.root.exists() and any(target.root.iterdir()):
        raise InputError(f"{target.root} is not empty. Name a new folder for the snapshot.")
    with reading(folder) as database:
        if database.is_stale:
            raise InputError(
                f"Data were loaded into {folder.root} after its last build. "
                "Run `capaxis build`, so that the snapshot has them."
            )
    try:
        target.root.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(dir=target.root))
    except OSError as error:
        raise InputError(
            f"Cannot write to {target.root}: {error.strerror}. Name another folder."
        ) from error
    try:
        with explaining_exhaustion(target):
            _copy_tables(folder.database, work / target.database.name)
            replace_durably(work / target.database.name, target.database)
    finally:
        shutil.rmtree(work)


def _copy_tables(source: Path, target: Path) -> None:
    with connect(target.parent) as connection:
        connection.execute(
            f"attach {literal(source)} as whole (read_only); attach {literal(target)} as capaxis;"
            "use capaxis; create schema audit"
        )
        for table, emptied in _KEPT.items():
            nulls = ", ".join(f"case when false then {name} end as {name}" for name in emptied)
            columns = f"* replace ({nulls})" if emptied else "*"
            # The value of any other finding is one stock's return or row count.
            rows = "where affects_results" if table == "audit.findings" else ""
            connection.execute(
                f"create table {table} as select {columns} from whole.{table} {rows}"
            )
        connection.execute("update build_info set stock_rows_location = 'snapshot'")
        comments = connection.execute(
            """
            select 'table', [table_name], comment from duckdb_tables() where database_name = 'whole'
            union all
            select 'column', [table_name, column_name], comment
            from duckdb_columns() where database_name = 'whole'
            """
        ).fetchall()
        for kind, names, comment in comments:
            if comment and f"main.{names[0]}" in _KEPT:
                name = ".".join(map(identifier, names))
                connection.execute(f"comment on {kind} {name} is {literal(comment)}")
