"""The part that times signals, which need no load and no build."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import duckdb

import capaxis as api
from benchmarks.measure import Row, python, timed
from benchmarks.workbench import Workbench, capaxis

_N_SIGNALS, _PANEL_ROWS = 200, 2_800_000
_BRIDGES = """
import sys
from capaxis._analyses.axes import open_axes
from capaxis._analyses.study.options import bind
from capaxis._store.database import reading
from capaxis._store.folder import Folder
with reading(Folder.locate(sys.argv[1])) as database:
    open_axes(database, *bind({"signals": sys.argv[2], "frequency": "monthly", "models": "CAPM"}))
"""


def signals(bench: Workbench) -> Iterator[Row]:
    """Signals for one call"""
    warehouse, folder = bench.warehouse(), bench.empty_folder("signals")
    one, many = (_noise(warehouse, folder / f"{n}.parquet", n) for n in (1, _N_SIGNALS))
    for frequency, target in {"monthly": 6, "daily": 20}.items():
        run = capaxis(warehouse, "diagnose", "--signals", one, "--frequency", frequency)
        yield timed(f"`diagnose` of one signal, {frequency}", run, target, 1.5e9)
    bridges = python("-c", _BRIDGES, warehouse, many)
    yield timed(f"The monthly bridges of {_N_SIGNALS} signals", bridges, 90, 2e9)
    yield timed("`zoo` of those signals", capaxis(warehouse, "zoo", "--signals", many), 150, 2e9)
    shutil.rmtree(folder)

    opened = api.open(warehouse)
    stocks = opened.sql(
        "select date, stock_id, ret, market_cap from stock_days where not is_delisting and date >= "
        f"(select min(date) from (from stock_days order by date desc limit {_PANEL_ROWS}))"
    )
    factors = opened.diagnose(models="FF5", draws=20).factor_returns
    started = time.perf_counter()
    api.diagnose_panel(stocks, factors)
    seconds = time.perf_counter() - started
    work = f"`diagnose_panel` on {len(stocks) / 1e6:.1f}M rows, in a running Python"
    yield Row(work, f"{seconds:.1f} s", None, "4 s", seconds <= 4)


def _noise(warehouse: Path, file: Path, count: int) -> Path:
    """A row for each stock and month, laid out as Open Source Asset Pricing's file is."""
    columns = ", ".join(
        f"(hash(stock_id, month, {n}) % 1000003)::float as x{n}" for n in range(count)
    )
    with duckdb.connect(warehouse / "capaxis.duckdb", read_only=True) as connection:
        connection.sql(
            f"select stock_id as permno, year(month) * 100 + month(month) as yyyymm, {columns} "
            "from stock_months"
        ).write_parquet(str(file))
    return file
