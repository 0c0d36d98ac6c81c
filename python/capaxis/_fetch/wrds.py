"""Copy CRSP's daily or monthly tables from WRDS, unfiltered, a year at a time."""

import logging
import re
import shutil
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from capaxis._progress import progress_bar
from capaxis._store.folder import Folder
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import DownloadError, InputError

if TYPE_CHECKING:
    from capaxis._fetch.postgres import Server

_log = logging.getLogger("capaxis")

Columns = dict[str, str]
"""Names, and their types in DuckDB."""

_NAME_COLUMNS = ("ticker", "comnam", "issuernm")
_OPTIONAL_COLUMNS = ("delreasontype", "mthdelflg", "dlpdt")


@dataclass(frozen=True)
class _Table:
    """A table at WRDS, and the raw table whose columns it supplies."""

    name: str
    raw_table: str
    loss: str | None = None
    """What the user goes without if WRDS lacks the table. None if it is essential."""


@dataclass(frozen=True)
class _Layout:
    returns: _Table
    date_column: str
    history: _Table  # has the names, and the classification if the returns lack it
    delistings: _Table


def _ciz(returns: str, raw_table: str, date_column: str) -> _Layout:
    return _Layout(
        _Table(returns, raw_table),
        date_column,
        _Table("stksecurityinfohist", "crsp_ciz_securities", "stocks will have no names"),
        _Table("stkdelists", "crsp_ciz_delistings", "no missing delisting return can be imputed"),
    )


def _legacy(prefix: str, raw_table: str) -> _Layout:
    return _Layout(
        _Table(f"{prefix}sf", raw_table),
        "date",
        _Table(f"{prefix}senames", "crsp_legacy_names"),
        _Table(f"{prefix}sedelist", "crsp_legacy_delistings"),
    )


_LAYOUTS = {
    "ciz": {
        "daily": _ciz("dsf_v2", "crsp_ciz_daily", "dlycaldt"),
        "monthly": _ciz("msf_v2", "crsp_ciz_monthly", "mthcaldt"),
    },
    "legacy": {
        "daily": _legacy("d", "crsp_legacy_daily"),
        "monthly": _legacy("m", "crsp_legacy_monthly"),
    },
}


def fetch_wrds(
    folder: Folder,
    *,
    layout: str = "ciz",
    start: int = 1965,
    end: int | None = None,
    user: str | None = None,
    frequency: str = "daily",
    schema: str = "crsp",
) -> list[Path]:
    """Download the years from ``start`` to ``end``, keeping those that an earlier call finished."""
    from capaxis._fetch.postgres import connected
    from capaxis._store.lock import writing

    if layout not in _LAYOUTS:
        raise InputError(f"There is no layout {layout!r}. Choose from {', '.join(_LAYOUTS)}.")
    if frequency not in _LAYOUTS[layout]:
        raise InputError(f"There is no frequency {frequency!r}. Choose daily or monthly.")
    if not re.fullmatch(r"[a-z]\w{0,62}", schema, re.ASCII | re.IGNORECASE):
        raise InputError(f"{schema!r} is no schema's name. Give one such as crsp_q_stock.")
    if not 1925 <= start <= (start if end is None else end):
        raise InputError(
            f"There are no years from {start} to {end or 'the latest'}. "
            "Give a --start of 1925 or later, and no earlier --end."
        )
    tables = _LAYOUTS[layout][frequency]
    with writing(folder, "fetch wrds"), connected(user, schema.lower(), folder.scratch) as server:
        # Find a missing table or column now, and not after an hour of downloading.
        columns, side_tables = _what_to_copy(server, tables)
        last_date = server.latest(tables.returns.name, tables.date_column)
        directory = _directory_of_release(folder, tables, server.schema, last_date)
        years = range(start, min(end or last_date.year, last_date.year) + 1)
        paths = _copy_years(server, tables, columns, years, directory)
        if not paths:
            raise InputError(
                f"{server.schema}.{tables.returns.name} has no rows in the years asked for; it "
                f"ends on {last_date}. Change --start, --end, --layout or --schema."
            )
        for table, own_columns in side_tables.items():
            path = directory / f"{table}.parquet"
            if server.copy(table, own_columns, path):
                paths.append(path)
    return paths


def _directory_of_release(folder: Folder, tables: _Layout, schema: str, last_date: date) -> Path:
    """A release restates history, so years kept from another one must not be mixed in."""
    prefix = f"wrds-{tables.returns.name}-"
    directory = folder.internal / "downloads" / f"{prefix}{schema}-{last_date}"
    directory.mkdir(parents=True, exist_ok=True)
    for other in directory.parent.glob(f"{prefix}*"):
        if other != directory:
            shutil.rmtree(other)
    return directory


def _what_to_copy(server: "Server", tables: _Layout) -> tuple[Columns, dict[str, Columns]]:
    """The columns of the returns, and the other tables with theirs."""
    columns = RAW_TABLES[tables.returns.raw_table].columns
    classification = RAW_TABLES[tables.history.raw_table].columns.keys() & columns.keys()
    classification.remove("permno")
    history = tables.history
    if not classification <= server.columns(tables.returns.name):
        columns = {name: kind for name, kind in columns.items() if name not in classification}
        history = replace(history, loss=None)
    columns = _available(server, tables.returns, columns)
    names = dict.fromkeys(_NAME_COLUMNS, "varchar")
    side_tables = {
        table.name: _available(server, table, RAW_TABLES[table.raw_table].columns | extra)
        for table, extra in ((history, names), (tables.delistings, {}))
    }
    return columns, {name: own for name, own in side_tables.items() if own}


def _available(server: "Server", table: _Table, wanted: Columns) -> Columns:
    """Those of ``wanted`` that the table has, which must include every essential one."""
    found, name = server.columns(table.name), f"{server.schema}.{table.name}"
    if not found and table.loss:
        _log.warning("WRDS has no table %s, so %s.", name, table.loss)
    elif not found:
        raise DownloadError(
            f"WRDS has no table {name}. Try the other --layout, or another --schema: "
            "crsp_a_stock, crsp_q_stock or crsp_m_stock for annual, quarterly or monthly updates."
        )
    elif missing := sorted(wanted.keys() - found - {*_NAME_COLUMNS, *_OPTIONAL_COLUMNS}):
        raise DownloadError(
            f"{name} has no column {', '.join(missing)}. Try the other --layout, or "
            "export the data with WRDS's web form and use `capaxis load`."
        )
    return {column: kind for column, kind in wanted.items() if column in found}


def _copy_years(
    server: "Server", tables: _Layout, columns: Columns, years: range, directory: Path
) -> list[Path]:
    table = tables.returns.name
    paths = {year: directory / f"{table}_{year}.parquet" for year in years}
    remaining = [year for year, path in paths.items() if not path.exists()]
    if len(remaining) < len(years):
        _log.info("Resuming: %d of %d years are here.", len(years) - len(remaining), len(years))
    with progress_bar() as update:
        for done, year in enumerate(remaining):
            update(f"Downloading {server.schema}.{table}, {year}", done / len(remaining))
            if not server.copy(table, columns, paths[year], year_of=(tables.date_column, year)):
                paths.pop(year).unlink()
    return list(paths.values())
