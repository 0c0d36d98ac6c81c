"""Build on Spark, and bring the small tables into the DuckDB draft."""

import importlib.util
import json
import os
import shutil
import socket
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import duckdb

from capaxis._build.dbt import DbtRun, run_dbt, target_path
from capaxis._build.draft import editing_draft
from capaxis._build.own_relations import drop_relation, existing_relations
from capaxis._store.engine import file_literal, identifier, literal
from capaxis._store.folder import Folder
from capaxis._store.manifest import Manifest, write_manifest
from capaxis.errors import BuildError


def build_on_spark(folder: Folder, arguments: Sequence[str]) -> DbtRun:
    """Every build gets a new folder of Parquet tables, so a failure spoils no earlier one."""
    _require_spark()
    if not folder.manifest.exists():
        write_manifest(folder, Manifest())  # Spark cannot look for a file without failing
    tables = _shared_folder(folder) / f"{_prefix(folder)}{uuid.uuid4().hex[:8]}"
    defaults = {"SPARK_DRIVER_MEMORY": "4g"}
    if _master().startswith("local"):
        defaults["SPARK_LOCAL_IP"] = "127.0.0.1"
    environment = {name: os.environ.get(name, value) for name, value in defaults.items()}
    run = run_dbt(folder, arguments, {**environment, "_CAPAXIS_SPARK_TABLES": str(tables)})
    _publish_small_tables(folder, tables)
    return run


def discard_spark_tables(folder: Folder, *, keep: str | None) -> None:
    """Delete this warehouse's Spark builds, finished or not, but for the one with ``keep``."""
    for tables in _shared_folder(folder).glob(f"{_prefix(folder)}*"):
        if keep is None or not Path(keep).is_relative_to(tables):
            shutil.rmtree(tables, ignore_errors=True)


def _master() -> str:
    return os.environ.get("CAPAXIS_SPARK_MASTER") or "local[*]"


def _shared_folder(folder: Folder) -> Path:
    return Path(os.environ.get("CAPAXIS_SPARK_FOLDER") or folder.root / "spark").resolve()


def _prefix(folder: Folder) -> str:
    """Several warehouses may use one shared folder."""
    return f"capaxis-{uuid.uuid5(uuid.NAMESPACE_URL, folder.root.as_uri()).hex[:8]}-"


def _require_spark() -> None:
    if not all(map(importlib.util.find_spec, ["pyspark", "dbt.adapters.spark"])):
        raise BuildError(
            "The Spark target needs the spark extra. "
            "Install capaxis again as `capaxis[spark]`, or build without --target."
        )
    java_home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=str(Path(java_home, "bin")) if java_home else None):
        where = f"in $JAVA_HOME ({java_home})" if java_home else "on the PATH"
        raise BuildError(
            f"Spark needs Java, and there is none {where}. Install Java 17 or 21, and set "
            "$JAVA_HOME if it is not on the PATH."
        )
    # Spark itself would retry a standalone master for a minute, and then blame something else.
    master = urlsplit(_master()) if _master().startswith("spark://") else None
    if master and "," not in master.netloc:
        try:
            socket.create_connection((master.hostname, master.port or 7077), timeout=10).close()
        except (OSError, ValueError) as error:
            raise BuildError(
                f"The Spark cluster at {_master()} does not answer ({error}). Start it, correct "
                "$CAPAXIS_SPARK_MASTER, or unset that to run Spark on this machine."
            ) from error


def _publish_small_tables(folder: Folder, tables: Path) -> None:
    """Copy the calendar, and the marts and audits that are tables. Those of stock-days stay."""
    nodes = json.loads((target_path(folder) / "manifest.json").read_bytes())["nodes"]
    with editing_draft(folder) as connection:
        connection.execute(
            "create schema if not exists meta;"
            "create table if not exists meta.own_relations (name text)"
        )
        for node in nodes.values():
            layer = node["config"].get("schema") or "main"
            is_table = (
                node["resource_type"] == "model" and node["config"]["materialized"] == "by_year"
            )
            if is_table and (layer in {"main", "audit"} or node["name"] == "int_calendar"):
                _claim_name(connection, node, f"{layer}.{node['name']}")
                _copy_table(connection, node, layer, tables / node["name"])
        connection.execute(
            "update build_info set is_finished = true, stock_rows_location = ?",
            [str(tables / "int_stock_days")],
        ).fetchall()


def _claim_name(connection: duckdb.DuckDBPyConnection, node: dict[str, Any], relation: str) -> None:
    """Our tables have left the draft. A user's model may still have one from a DuckDB build."""
    existing = existing_relations(connection)
    if relation in existing:
        made_by_model = "from meta.lineage where node = ?"
        if not (
            "meta.lineage" in existing
            and connection.execute(made_by_model, [node["unique_id"]]).fetchall()
        ):
            raise BuildError(
                f"The build needs the name {relation}, which a {existing[relation]} of your own "
                "has. Nothing stored was changed. Rename it, and build again."
            )
        drop_relation(connection, relation, existing)
    connection.execute("insert into meta.own_relations values (?)", [relation])


def _copy_table(
    connection: duckdb.DuckDBPyConnection, node: dict[str, Any], schema: str, stored: Path
) -> None:
    table = f"{schema}.{identifier(node['name'])}"
    files = ", ".join(map(file_literal, sorted(stored.glob("*.parquet"))))
    connection.execute(
        f"create schema if not exists {schema};"
        f"create table {table} as from read_parquet([{files}], hive_partitioning = false);"
        f"comment on table {table} is {literal(node['description'])}"
    )
    for name, column in node["columns"].items():
        connection.execute(
            f"comment on column {table}.{identifier(name)} is {literal(column['description'])}"
        )
