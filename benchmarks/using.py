"""The parts that time a built warehouse in use. Each one's docstring heads its table."""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import capaxis as api
from benchmarks import textbook
from benchmarks.measure import Row, Run, python, timed
from benchmarks.workbench import Workbench, capaxis

_PAPERS_CANDIDATES = 155
_OTHER_CANDIDATES = 10  # French's six and q5's four


def analyses(bench: Workbench) -> Iterator[Row]:
    """Analyses, each the best of three runs"""
    warehouse = _with_all_candidates(bench)
    sample = ["--start", bench.size.market.start_year + 1, "--format", "json"]
    for command, target in {"diagnose": 4, "calibrate": 5, "scan": 3, "lead-lag": 10}.items():
        run = _best([capaxis(warehouse, command, *sample) for _ in range(3)])
        records = pd.DataFrame(json.loads(run.output))
        if command == "scan":
            extent = f"{len(records)} candidates"
        else:
            extent = f"{records.model.nunique()} models"
        if command == "diagnose":
            extent += f", {records.n_obs[0]:,} days, 50,000 draws"
        yield timed(f"`{command}`, {extent}", run, target)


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
    yield timed("`report`", capaxis(_with_all_candidates(bench), "report", "--out", folder), 60)
    megabytes = (folder / "index.html").stat().st_size / 1e6
    yield Row("`index.html`", f"{megabytes:.1f} MB", None, "10 MB", megabytes <= 10)


def startup(bench: Workbench) -> Iterator[Row]:
    """Starting, each the best of five runs"""
    for work, arguments, target in [
        ("`capaxis --help`", ["-m", "capaxis", "--help"], 0.3),
        ("`import capaxis`", ["-c", "import capaxis"], 1),
    ]:
        yield timed(work, _best([python(*arguments) for _ in range(5)]), target)


def _best(runs: list[Run]) -> Run:
    return min(runs, key=lambda run: run.seconds)


def _with_all_candidates(bench: Workbench) -> Path:
    """Top up the simulator's factors with noisy copies, to as many as the paper scans."""
    warehouse = bench.warehouse()
    wanted = _PAPERS_CANDIDATES - _OTHER_CANDIDATES
    count = "select count(distinct factor) from factors where provider = 'jkp'"
    if missing := wanted - api.open(warehouse).sql(count).iloc[0, 0]:
        [file] = bench.market(bench.size.market).glob("jkp*")
        signal = pd.read_csv(file).query("name == 'signal_01'")
        noise = np.random.default_rng(0).normal(0, 0.02, (missing, len(signal)))
        copies = [signal.assign(name=f"copy_{n}", ret=signal.ret + e) for n, e in enumerate(noise)]
        extra = bench.empty_folder("candidates") / "copies.csv"
        pd.concat(copies).to_csv(extra, index=False)
        capaxis(warehouse, "load", extra)
        capaxis(warehouse, "build")
    return warehouse
