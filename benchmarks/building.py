"""The parts that time `load` and `build`. Each one's docstring heads its table."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.answers import from_warehouse, largest_difference
from benchmarks.measure import Row, Run, disk_use, gigabytes, python, ratio, timed
from benchmarks.workbench import Built, Workbench, capaxis

_MEMORY_TARGET = 3e9
_BARE_COPY = """
import duckdb, sys
duckdb.read_csv(sys.argv[1], dtype={"RET": "varchar", "RETX": "varchar"}).to_parquet(sys.argv[2])
"""


def beside_numpy(bench: Workbench) -> Iterator[Row]:
    """A full build, beside a NumPy loop"""
    built = bench.built()
    yield _within_memory(f"`load`, {built.label}", built.load)
    yield _within_memory("`build`", built.build)
    yield Row("The warehouse afterwards", gigabytes(disk_use(built.warehouse)))
    loop, agreement = _baseline(bench, "numpy", built)
    yield timed("NumPy loop", loop)
    yield agreement
    yield ratio("`build` over the NumPy loop", built.build.seconds / loop.seconds, 3)


def beside_pandas(bench: Workbench) -> Iterator[Row]:
    """Fewer years, beside pandas"""
    built = bench.built(years=bench.size.pandas_years)
    yield timed(f"`build`, {built.label}", built.build)
    frames, agreement = _baseline(bench, "pandas", built)
    yield timed("pandas", frames)
    yield agreement
    yield ratio("`build` over pandas", built.build.seconds / frames.seconds, 1)


def in_little_memory(bench: Workbench) -> Iterator[Row]:
    """With `CAPAXIS_MEMORY=1GB`"""
    built = bench.load_and_build("small-memory", bench.stock_files(), {"CAPAXIS_MEMORY": "1GB"})
    shutil.rmtree(built.warehouse)
    for work, run in {f"`load`, {built.label}": built.load, "`build`": built.build}.items():
        yield replace(timed(work, run), target="finishes", is_met=True)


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


def refresh(bench: Workbench) -> Iterator[Row]:
    """Refreshing"""
    *history, last_year = bench.stock_files()
    built = bench.load_and_build("refresh", history)
    yield timed(f"Full `build`, {built.label}", built.build)
    idle = capaxis(built.warehouse, "build")
    yield timed("`build` with nothing new", idle, 15)
    yield timed("`load` of one more year", capaxis(built.warehouse, "load", last_year))
    update = capaxis(built.warehouse, "build")
    yield timed("`build` with one more year", update)
    added = (update.seconds - idle.seconds) / built.build.seconds
    yield ratio("What the year adds, over a full build", added, 0.15)
    shutil.rmtree(built.warehouse)


def csv_load(bench: Workbench) -> Iterator[Row]:
    """Loading a CSV export"""
    market = bench.market(replace(bench.size.market, years=bench.size.csv_years, file_format="csv"))
    folder = bench.empty_folder("csv")
    export = _concatenated(sorted(market.glob("crsp_*")), folder / "export.csv")
    bare = python("-c", _BARE_COPY, export, folder / "bare.parquet")
    yield timed(f"DuckDB's bare copy of {gigabytes(export.stat().st_size)} to Parquet", bare)
    load = capaxis(folder / "warehouse", "load", export)
    yield _within_memory("`load`", load)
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


def _baseline(bench: Workbench, library: str, built: Built) -> tuple[Run, Row]:
    output = bench.empty_folder("baseline") / "answers.npz"
    run = python("-m", f"benchmarks.{library}_baseline", output, *built.stock_files)
    with np.load(output) as answers:
        return run, _agreement(largest_difference(from_warehouse(built.warehouse), dict(answers)))


def _agreement(difference: float) -> Row:
    work = "Same members; largest difference in any daily return"
    return Row(work, f"{difference:.0e}", target="1e-10", is_met=True)


def _within_memory(work: str, run: Run) -> Row:
    return replace(timed(work, run), target="3 GB", is_met=run.peak_memory <= _MEMORY_TARGET)


def _concatenated(files: list[Path], target: Path) -> Path:
    with target.open("wb") as output:
        for file in files:
            with file.open("rb") as rows:
                if output.tell():
                    rows.readline()
                shutil.copyfileobj(rows, output)
    return target
