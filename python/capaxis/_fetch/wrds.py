"""Copy CRSP's daily tables from WRDS, unfiltered, a year at a time."""

import logging
import shutil
from dataclasses import dataclass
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


@dataclass(frozen=True)
class _Layout:
    """WRDS's tables in schema `crsp`, each with the raw table whose columns it supplies."""

    daily: tuple[str, str]
    date_column: str
    history: tuple[str, str]  # needed where the daily table lacks its classification columns
    others: tuple[tuple[str, str], ...] = ()


_LAYOUTS = {
    "ciz": _Layout(
        ("dsf_v2", "crsp_ciz_daily"), "dlycaldt", ("stksecurityinfohist", "crsp_ciz_securities")
    ),
    "legacy": _Layout(
        ("dsf", "crsp_legacy_daily"),
        "date",
        ("dsenames", "crsp_legacy_names"),
        (("dsedelist", "crsp_legacy_delistings"),),
    ),
}


def fetch_wrds(
    folder: Folder,
    *,
    layout: str = "ciz",
    start: int = 1965,
    end: int | None = None,
    user: str | None = None,
) -> list[Path]:
    """Download the years from ``start`` to ``end``, keeping those that an earlier call finished."""
    from capaxis._fetch.postgres import connected
    from capaxis._store.lock import writing

    if layout not in _LAYOUTS:
        raise InputError(f"There is no layout {layout!r}. Choose from {', '.join(_LAYOUTS)}.")
    if not 1925 <= start <= (start if end is None else end):
        raise InputError(
            f"There are no years from {start} to {end or 'the latest'}. "
            "Give a --start of 1925 or later, and no earlier --end."
        )
    tables = _LAYOUTS[layout]
    with writing(folder, "fetch wrds"), connected(user, folder.scratch) as server:
        last_date = server.latest(tables.daily[0], tables.date_column)
        directory = _directory_of_release(folder, layout, last_date)
        years = range(start, min(end or last_date.year, last_date.year) + 1)
        columns, side_tables = _what_to_copy(server, tables)
        paths = _copy_years(server, tables, columns, years, directory)
        if not paths:
            raise InputError(
                f"crsp.{tables.daily[0]} has no rows in the years asked for; it ends on "
                f"{last_date}. Change --start, --end or --layout."
            )
        for table, raw_table in side_tables:
            paths.append(directory / f"{table}.parquet")
            server.copy(table, RAW_TABLES[raw_table].columns, paths[-1])
    return paths


def _directory_of_release(folder: Folder, layout: str, last_date: date) -> Path:
    """A release restates history, so years kept from an earlier one must not be mixed in."""
    directory = folder.internal / "downloads" / f"wrds_{layout}_{last_date}"
    directory.mkdir(parents=True, exist_ok=True)
    for other in directory.parent.glob(f"wrds_{layout}_*"):
        if other != directory:
            shutil.rmtree(other)
    return directory


def _what_to_copy(
    server: "Server", tables: _Layout
) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """The daily table's columns, and the other tables that must come with it."""
    table, raw_table = tables.daily
    columns = RAW_TABLES[raw_table].columns
    available = server.columns(table)
    side_tables = list(tables.others)
    classification = RAW_TABLES[tables.history[1]].columns.keys() & columns.keys() - {"permno"}
    if not classification <= available:
        columns = {name: kind for name, kind in columns.items() if name not in classification}
        side_tables.append(tables.history)
    # Find a missing table or column now, and not after an hour of downloading.
    needed = {table: columns} | {side: RAW_TABLES[raw].columns for side, raw in side_tables}
    for name, wanted in needed.items():
        if missing := sorted(wanted.keys() - server.columns(name)):
            raise DownloadError(
                f"crsp.{name} has no column {', '.join(missing)}. Try the other --layout, or "
                "export the data with WRDS's web form and use `capaxis load`."
            )
    return columns, side_tables


def _copy_years(
    server: "Server", tables: _Layout, columns: dict[str, str], years: range, directory: Path
) -> list[Path]:
    table = tables.daily[0]
    paths = {year: directory / f"{table}_{year}.parquet" for year in years}
    remaining = [year for year, path in paths.items() if not path.exists()]
    if len(remaining) < len(years):
        _log.info("Resuming: %d of %d years are here.", len(years) - len(remaining), len(years))
    with progress_bar() as update:
        for done, year in enumerate(remaining):
            update(f"Downloading crsp.{table}, {year}", done / len(remaining))
            if not server.copy(table, columns, paths[year], year_of=(tables.date_column, year)):
                paths.pop(year).unlink()
    return list(paths.values())
