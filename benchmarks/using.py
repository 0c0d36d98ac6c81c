"""The parts that time a built warehouse in use. Each one's docstring heads its table."""

import json
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np

import capaxis as api
from benchmarks import textbook
from benchmarks.measure import Row, Run, in_loops, python, timed
from benchmarks.workbench import Workbench, capaxis

_TARGETS = {
    "calibrate": 5,
    "scan": 3,
    "scan --base FF5": 10,
    "lead-lag": 10,
    "robustness": 20,
}


def analyses(bench: Workbench) -> Iterator[Row]:
    """Analyses"""
    warehouse = _with_all_candidates(bench)
    sample = ["--start", bench.size.market.start_year + 2, "--format", "json"]
    yield in_loops("`diagnose`", capaxis(warehouse, "diagnose", *sample), bench.loop[0], 0.08)
    for command, target in _TARGETS.items():
        run = capaxis(warehouse, *command.split(), *sample)
        records = json.loads(run.output)
        extent = f"{len(records)} records on {records[0]['n_obs']:,} dates"
        yield timed(f"`{command}`, {extent}", run, target)


def replication(bench: Workbench) -> Iterator[Row]:
    """`replicate`, on a throwaway copy that is not marked as synthetic, so that it computes"""
    folder = bench.empty_folder("replicate")
    file = shutil.copy(_with_all_candidates(bench) / "capaxis.duckdb", folder)
    with duckdb.connect(file) as copy:
        copy.execute("update build_info set is_synthetic = false")
    run = capaxis(folder, "replicate", "--format", "json")
    shutil.rmtree(folder)
    computed = sum(record["ours"] is not None for record in json.loads(run.output))
    yield timed(f"`replicate`, {computed:,} numbers", run, 90)


def statistics(bench: Workbench) -> Iterator[Row]:
    """The statistics of one daily model alone, in one process, each the best of three runs"""
    warehouse = api.open(bench.warehouse())
    bridge = warehouse.sql(
        "select date, p, bridge_return from bridge_daily where schedule = 'annual_jul'"
    ).pivot(index="date", columns="p", values="bridge_return")
    factors = warehouse.sql(
        "select date, factor, ret from factors "
        "where provider = 'ff5' and frequency = 'daily' and factor != 'rf'"
    ).pivot(index="date", columns="factor", values="ret")
    factors = factors.loc[bridge.index]

    loops = ours = float("inf")
    for _ in range(3):
        started = time.perf_counter()
        iae, p_values = textbook.diagnose(bridge.to_numpy(), factors.to_numpy(), 21, 50_000)
        between = time.perf_counter()
        record = api.diagnose(bridge, factors, frequency="daily").table.iloc[0]
        loops, ours = min(loops, between - started), min(ours, time.perf_counter() - between)
    simulated = record[["p_iae", "p_ise", "p_sup"]].to_numpy(float)
    if abs(record.iae_bp - iae) > 1e-6 or np.abs(simulated - p_values).max() > 0.02:
        sys.exit(f"The textbook loops give IAE {iae} and p-values {p_values}, against:\n{record}")
    yield Row(f"Textbook loops, {len(bridge):,} days", f"{loops:.2f} s")
    yield Row("`capaxis.diagnose`, with its small-sample test and band too", f"{ours:.2f} s")
    yield Row("Speed-up", f"{loops / ours:.1f}x", None, "at least 5x", loops >= 5 * ours)


def queries(bench: Workbench) -> Iterator[Row]:
    """Queries through `Warehouse.sql`, opening the database included"""
    warehouse = api.open(bench.warehouse())
    day, stock = warehouse.sql(
        "select quantile_disc(month_end, 0.5)::varchar, mode(stock_id) from universe"
    ).iloc[0]
    for work, query in {
        "One day of `cap_shares`": f"select * from cap_shares where date = date '{day}'",
        "One stock of `stock_days`": f"select * from stock_days where stock_id = {stock}",
    }.items():
        started = time.perf_counter()
        rows = len(warehouse.sql(query))
        seconds = time.perf_counter() - started
        yield Row(f"{work}, {rows:,} rows", f"{seconds:.2f} s", None, "1 s", seconds <= 1)


def report(bench: Workbench) -> Iterator[Row]:
    """The report"""
    folder = bench.empty_folder("report")
    run = capaxis(_with_all_candidates(bench), "report", "--out", folder)
    yield in_loops("`report`", run, bench.loop[0], 1, 2e9)
    megabytes = (folder / "index.html").stat().st_size / 1e6
    yield Row("`index.html`", f"{megabytes:.1f} MB", None, "10 MB", megabytes <= 10)


def startup(bench: Workbench) -> Iterator[Row]:
    """Starting, each the best of five runs"""
    for work, arguments, target in [
        ("`capaxis --help`", ["-m", "capaxis", "--help"], 0.3),
        ("`import capaxis`", ["-c", "import capaxis"], 1),
    ]:
        yield timed(work, _best([python(*arguments) for _ in range(5)]), target)


def demo(bench: Workbench) -> Iterator[Row]:
    """The demo"""
    yield in_loops("`capaxis demo`", capaxis(bench.empty_folder("demo"), "demo"), bench.loop[0], 1)


def _best(runs: list[Run]) -> Run:
    return min(runs, key=lambda run: run.seconds)


def _with_all_candidates(bench: Workbench) -> Path:
    warehouse = bench.warehouse()
    capaxis(warehouse, "load", bench.more_candidates(), bench.stock_files()[-1], "--mode=merge")
    capaxis(warehouse, "build")
    return warehouse
