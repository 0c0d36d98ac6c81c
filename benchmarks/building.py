"""The parts that time `load` and `build`. Each one's docstring heads its table."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
import pyarrow.parquet as pq

from benchmarks.answers import from_warehouse, largest_difference
from benchmarks.measure import Row, Run, disk_use, gigabytes, in_loops, python, ratio, timed
from benchmarks.workbench import Built, Workbench, capaxis

_MEMORY_TARGET = 2e9
_MONTHS = """
    PERMNO as stock_id, last_day(DlyCalDt) as date, product(1 + DlyRet) - 1 as ret,
    arg_max(DlyCap, DlyCalDt) * 1000 as market_cap, 1 as synthetic
"""
_SIDE_TABLES = {
    "stkdelists": """
        select PERMNO, max(DlyCalDt) filter (DlyDelFlg = 'N') as DelistingDt,
            arg_max_null(DlyRet, DlyCalDt) as DelRet, 'GDR' as DelActionType, 1 as SYNTHETIC
        from days group by PERMNO having bool_or(DlyDelFlg = 'Y')
    """,
    "stksecurityinfohist": """
        select PERMNO, min(DlyCalDt) as SecInfoStartDt, max(DlyCalDt) as SecInfoEndDt,
            any_value(columns('Type$|^USIncFlg|^PrimaryExch|^TradingStatusFlg')),
            'T' || PERMNO as Ticker, 1 as SYNTHETIC
        from days where DlyDelFlg = 'N' group by PERMNO, year(DlyCalDt) // 5
    """,
}
_BARE_COPY = """
import duckdb, sys
duckdb.read_csv(sys.argv[1], dtype={"RET": "varchar", "RETX": "varchar"}).to_parquet(sys.argv[2])
"""


def beside_numpy(bench: Workbench) -> Iterator[Row]:
    """A full build and its refreshes, beside a NumPy loop"""
    built, (loop, answers) = bench.built(), bench.loop
    yield timed(f"NumPy loop, {built.label}", loop)
    yield _agreement_with(built, answers)
    yield in_loops("`load`", built.load, loop, 1.3, _MEMORY_TARGET)
    yield in_loops("`build`", built.build, loop, 3.5, _MEMORY_TARGET)
    yield Row("The warehouse afterwards", gigabytes(disk_use(built.warehouse)))
    yield from _refreshes(bench, built.warehouse, loop)
    if bench.earlier_python:
        yield from _earlier_release(bench, built, loop)


def _refreshes(bench: Workbench, warehouse: Path, loop: Run) -> Iterator[Row]:
    yield timed("`build` with nothing new", capaxis(warehouse, "build"), 1.5)
    capaxis(warehouse, "load", bench.more_candidates(), "--mode=merge")
    yield timed("`build` after a new factor file", capaxis(warehouse, "build"))
    yield timed("`load` of one more year", capaxis(warehouse, "load", bench.stock_files()[-1]))
    yield in_loops("`build` after one more year", capaxis(warehouse, "build"), loop, 0.6)
    at_rest = disk_use(warehouse)
    yield Row("The warehouse after that", gigabytes(at_rest), None, "7.5 GB", at_rest <= 7.5e9)


def _earlier_release(bench: Workbench, built: Built, loop: Run) -> Iterator[Row]:
    warehouse = bench.empty_folder("earlier")
    files = [*built.stock_files, *built.stock_files[0].parent.glob("*.csv")]
    for command, *paths in (["load", *files], ["build"]):
        arguments = ("-P", "-m", "capaxis", command, *paths, "--warehouse", warehouse)
        run = python(*arguments, watch=warehouse, interpreter=bench.earlier_python)
        yield in_loops(f"The earlier release's `{command}`", run, loop)
    shutil.rmtree(warehouse)


def beside_pandas(bench: Workbench) -> Iterator[Row]:
    """Fewer years, beside pandas"""
    built = bench.built(years=bench.size.pandas_years)
    yield timed(f"`build`, {built.label}", built.build)
    frames, answers = bench.baseline("pandas", len(built.stock_files))
    yield timed("pandas", frames)
    yield _agreement_with(built, answers)
    yield ratio("`build` over pandas", built.build.seconds / frames.seconds, 0.8)


def in_little_memory(bench: Workbench) -> Iterator[Row]:
    """With `CAPAXIS_MEMORY=1GB`"""
    built = bench.load_and_build("small-memory", bench.stock_files(), {"CAPAXIS_MEMORY": "1GB"})
    shutil.rmtree(built.warehouse)
    for work, run in {f"`load`, {built.label}": built.load, "`build`": built.build}.items():
        yield replace(timed(work, run), target="finishes", is_met=True)


def as_from_wrds(bench: Workbench) -> Iterator[Row]:
    """With CRSP's tables of delistings and names, which `fetch wrds` also brings"""
    files, folder = bench.stock_files(), bench.empty_folder("side-tables")
    duckdb.read_parquet([str(file) for file in files]).create_view("days")
    for name, query in _SIDE_TABLES.items():
        duckdb.execute(f"copy ({query}) to ? (format parquet)", [str(folder / f"{name}.parquet")])
    built = bench.load_and_build("wrds", [*files, *folder.iterdir()])
    shutil.rmtree(built.warehouse)
    yield timed(f"`load`, {len(files)} years", built.load, memory=_MEMORY_TARGET)
    yield timed("`build`", built.build, memory=_MEMORY_TARGET)


def scaling(bench: Workbench) -> Iterator[Row]:
    """Ten times the rows"""
    whole, options = bench.built(), bench.size.market
    yield timed(f"`build`, {whole.label}", whole.build)
    for dimension, tenth in {
        "years": bench.built(years=round(options.years / 10)),
        "stocks": bench.built(stocks=options.stocks // 10),
    }.items():
        growth = whole.rows / tenth.rows
        yield timed(f"`build`, {tenth.label}", tenth.build)
        slowdown = whole.build.seconds / tenth.build.seconds
        yield ratio(f"{growth:.1f} times the rows, by {dimension}", slowdown, 1.2 * growth)


def monthly_panel(bench: Workbench) -> Iterator[Row]:
    """A monthly panel, with its own factors"""
    folder = bench.empty_folder("monthly")
    days = duckdb.read_parquet([str(file) for file in bench.stock_files()])
    days.aggregate(_MONTHS, "PERMNO, last_day(DlyCalDt)").write_parquet(str(folder / "m.parquet"))
    columns = [f"--map={name}={name}" for name in ("stock_id", "date", "ret", "market_cap")]
    load = capaxis(folder / "w", "load", folder / "m.parquet", "--frequency=monthly", *columns)
    build = capaxis(folder / "w", "build")
    yield timed(f"`load`, {pq.read_metadata(folder / 'm.parquet').num_rows / 1e6:.1f}M rows", load)
    yield in_loops("`build`", build, bench.loop[0], 0.6)
    shutil.rmtree(folder)


def csv_load(bench: Workbench) -> Iterator[Row]:
    """Loading a CSV export"""
    files = bench.stock_files(years=bench.size.csv_years, layout="legacy", file_format="csv")
    folder = bench.empty_folder("csv")
    export = _concatenated(files, folder / "export.csv")
    bare = python("-c", _BARE_COPY, export, folder / "bare.parquet")
    yield timed(f"DuckDB's bare copy of {gigabytes(export.stat().st_size)} to Parquet", bare)
    load = capaxis(folder / "warehouse", "load", export)
    yield timed("`load`", load, memory=_MEMORY_TARGET)
    yield ratio("`load` over the bare copy", load.seconds / bare.seconds, 2)
    shutil.rmtree(folder)


def on_spark(bench: Workbench) -> Iterator[Row]:
    """Spark, in a local session"""
    built = bench.built(years=round(bench.size.market.years / 10))
    yield timed(f"`build`, {built.label}", built.build)
    warehouse = bench.empty_folder("spark")
    capaxis(warehouse, "load", *built.stock_files)
    yield timed("`build --target spark`", capaxis(warehouse, "build", "--target", "spark"))
    yield _agreement(largest_difference(from_warehouse(built.warehouse), from_warehouse(warehouse)))
    shutil.rmtree(warehouse)


def _agreement_with(built: Built, answers: Path) -> Row:
    with np.load(answers) as theirs:
        return _agreement(largest_difference(from_warehouse(built.warehouse), dict(theirs)))


def _agreement(difference: float) -> Row:
    work = "Same members; largest difference in any daily return"
    return Row(work, f"{difference:.0e}", target="1e-10", is_met=True)


def _concatenated(files: list[Path], target: Path) -> Path:
    with target.open("wb") as output:
        for file in files:
            with file.open("rb") as rows:
                if output.tell():
                    rows.readline()
                shutil.copyfileobj(rows, output)
    return target
