"""Load, build, copy and read warehouses, end to end."""

import shutil

import pandas as pd

import capaxis
from capaxis._build import build
from capaxis._ingest import LoadOptions, load
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from support.exports import write_tables
from support.tables import KEYS, assert_same_rows


def load_tables(folder, tables, **options):
    """Save frames as CSV files, and load them in one call."""
    return load(folder, write_tables(folder.root.parent / "files", tables), LoadOptions(**options))


def build_with(folder, years_per_batch=None, **settings):
    """Stored settings share one parse of the project. Each set of --vars costs dbt a new one."""
    capaxis.open(folder.root).settings(settings)
    build(folder, vars={"years_per_batch": years_per_batch} if years_per_batch else {})


def built(directory, *vintages, axes=None, **settings):
    """A new warehouse, with each vintage's tables loaded in turn."""
    folder = Folder(directory / "warehouse")
    for tables in vintages:
        load_tables(folder, tables)
    for name, rows in (axes or {}).items():
        load_tables(folder, {name: rows}, axis=name)
    build_with(folder, **settings)
    return folder


def copied(folder, directory):
    return Folder(shutil.copytree(folder.root, directory / "warehouse"))


def read(folder, table, where="true"):
    with reading(folder, allow_stale=True) as database:
        return database.frame(f"select * from {table} where {where}")


def assert_equals_loop(folder, loop, table, where="true", labels=None):
    """``labels`` maps the warehouse's stock numbers to the loop's identifiers."""
    actual, expected = read(folder, table, where), getattr(loop, table)
    if "boundary_stock_id" in actual:
        actual["boundary_stock_id"] = actual.boundary_stock_id.where(~actual.p.isin([0, 1]))
    for column in {"stock_id", "boundary_stock_id"} & set(actual) if labels else ():
        actual[column] = actual[column].map(labels)
    assert_same_rows(actual, expected, KEYS[table])


def assert_same_warehouses(one, other):
    """Every public table but `build_info`, and the findings."""
    keys = KEYS | {"stocks": ["stock_id"], "factors": ["provider", "frequency", "factor", "date"]}
    for table, key in keys.items():
        actual, expected = read(one, table), read(other, table)
        if len(actual) or len(expected):
            assert_same_rows(actual, expected, key)
    findings = (read(side, "(from audit.findings order by all)") for side in (one, other))
    pd.testing.assert_frame_equal(*findings, rtol=1e-10)
