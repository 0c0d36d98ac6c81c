"""Whatever interrupts a writer, the last good warehouse stays whole and the next run just works."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import date

import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._build import build
from capaxis._ingest import LoadOptions, load, undo
from capaxis._store.database import reading
from capaxis._store.lock import writing
from capaxis._store.manifest import read_manifest
from capaxis.errors import BuildError
from support.exports import legacy_tables, write_tables
from support.literal_days import legacy_to_panel
from support.literal_tables import LiteralTables
from support.tables import assert_same_rows
from support.warehouses import copied, load_tables

resource = pytest.importorskip("resource", reason="these tests need POSIX signals and limits")

RESTATED_FROM = date(2002, 1, 1)
MARKET_RETURNS = """
select date, market_return, rank_area_return from rank_area_daily
where schedule = 'annual_jul' and axis = 'market_cap'
"""
NOTEBOOK = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
while True:
    total = connection.execute("select round(sum(market_return), 9) from rank_area_daily")
    print(total.fetchall(), flush=True)
    input()
"""


class Vintages:
    """Two versions of the last weeks of the market, and the right answer for each."""

    def __init__(self, market, directory):
        daily = market.daily.copy()
        daily.loc[(daily.date >= RESTATED_FROM) & (daily.retx > -1), ["ret", "retx"]] *= 0.5
        self.files, self._answers = [], []
        for name, version in {"old": market, "new": market._replace(daily=daily)}.items():
            self.files += write_tables(directory, {name: legacy_tables(version)["dsf"]})
            loop = LiteralTables(legacy_to_panel(*version), schedules=["annual_jul"])
            self._answers.append(
                loop.rank_area_daily[["date", "market_return", "rank_area_return"]]
            )

    def learn_checksums(self, folder):
        self._checksums = []
        for file in reversed(self.files):
            load(folder, [file], LoadOptions())
            self._checksums.insert(0, read_manifest(folder).current.checksums)

    def loaded(self, folder):
        """Which version is loaded. It must be one of them, with every raw file whole."""
        inputs = read_manifest(folder).current
        for file in inputs.files:
            assert len(pd.read_parquet(folder.root / file.path)) == file.rows
        return self._checksums.index(inputs.checksums)

    def built(self, folder):
        """Which version the database says that it holds. It must give that one's answer."""
        with reading(folder, allow_stale=True) as database:
            version = self._checksums.index(database.info.input_checksums)
            assert_same_rows(database.frame(MARKET_RETURNS), self._answers[version], ["date"])
        return version


@pytest.fixture(scope="module")
def vintages(market, awkward, tmp_path_factory):
    directory = tmp_path_factory.mktemp("vintages")
    vintages = Vintages(market, directory)
    vintages.learn_checksums(copied(awkward, directory))
    return vintages


@pytest.fixture
def folder(awkward, tmp_path):
    return copied(awkward, tmp_path)


def start(folder, *arguments, **options):
    command = [sys.executable, "-m", "capaxis", *arguments, "--warehouse", folder.root]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )


def run(folder, *arguments, **options):
    """The exit code, and standard error on one line."""
    process = start(folder, *arguments, **options)
    notices = process.communicate()[1]
    assert "Traceback" not in notices
    return process.returncode, " ".join(notices.split())


def seconds_to_succeed(folder, *arguments):
    started = time.monotonic()
    code, notices = run(folder, *arguments)
    assert code == 0, notices
    return time.monotonic() - started


def was_stopped(folder, arguments, after, rng):
    """Press Ctrl-C, kill the command with its children, or kill it alone."""
    send, number = [
        (os.killpg, signal.SIGINT),
        (os.killpg, signal.SIGKILL),
        (os.kill, signal.SIGKILL),
    ][rng.integers(3)]
    process = start(folder, *arguments, start_new_session=True)
    with suppress(subprocess.TimeoutExpired):
        process.wait(after)
    if process.poll() is None:
        send(process.pid, number)
    notices = process.communicate()[1]
    assert process.returncode in (0, 130, -number), notices
    return process.returncode != 0


@contextmanager
def querying_throughout(query):
    is_over = threading.Event()

    def keep_querying():
        count = 0
        while not is_over.wait(0.2):
            query()
            count += 1
        return count

    with ThreadPoolExecutor() as pool:
        reader = pool.submit(keep_querying)
        try:
            yield
        finally:
            is_over.set()
        assert reader.result() > 0


@pytest.fixture(scope="module")
def refresh(awkward, vintages, tmp_path_factory):
    """The new vintage, loaded and built while a notebook reads. Gives each command's seconds."""
    folder = copied(awkward, tmp_path_factory.mktemp("refresh"))
    command = [sys.executable, "-c", NOTEBOOK, folder.database]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with (
        subprocess.Popen(command, text=True, **pipes) as notebook,
        querying_throughout(lambda: vintages.built(folder)),
    ):
        before = notebook.stdout.readline()
        seconds = {
            "load": seconds_to_succeed(folder, "load", vintages.files[1]),
            "build": seconds_to_succeed(folder, "build"),
        }
        return folder, seconds, (before, notebook.communicate("\n")[0])


def test_a_notebook_that_only_reads_does_not_block_a_build(refresh, vintages):
    folder, _, (before, after) = refresh
    assert vintages.built(folder) == 1
    assert after == before != ""


@pytest.mark.parametrize("kills", [2, pytest.param(50, marks=pytest.mark.slow)])
def test_kills_at_random_moments_lose_nothing(kills, folder, vintages, refresh):
    rng, seconds = np.random.default_rng(kills), dict(refresh[1])
    with querying_throughout(lambda: vintages.built(folder)):
        while kills:
            if kills % 2:
                load(folder, [vintages.files[1 - vintages.built(folder)]], LoadOptions())
                arguments = ["build"]
            else:
                arguments = ["load", vintages.files[1 - vintages.loaded(folder)]]
            # Half of the kills come near the end, where the work is published.
            moment = rng.uniform(rng.choice([0, 0.85]), 1) * seconds[arguments[0]]
            started = time.monotonic()
            if was_stopped(folder, arguments, moment, rng):
                kills -= 1
            else:
                seconds[arguments[0]] = time.monotonic() - started
        seconds_to_succeed(folder, "build")
    assert vintages.built(folder) == vintages.loaded(folder)


def files_limited_to(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def test_a_full_disk_during_a_load_changes_nothing(folder, vintages):
    code, message = run(folder, "load", vintages.files[1], **files_limited_to(20_000))
    assert (code, "is full" in message, "--warehouse" in message) == (1, True, True), message
    assert vintages.loaded(folder) == 0
    load(folder, [vintages.files[1]], LoadOptions())
    assert vintages.loaded(folder) == 1


@pytest.mark.parametrize("room", [0.5, 1.0], ids=["while copying", "inside dbt"])
def test_a_full_disk_during_a_build_changes_nothing(room, folder):
    before = folder.database.read_bytes()
    capaxis.open(folder.root).settings(grid_points=201)  # which takes more room
    code, message = run(folder, "build", **files_limited_to(int(room * len(before))))
    assert (code, "is full" in message, "--warehouse" in message) == (1, True, True), message
    assert folder.database.read_bytes() == before
    assert not folder.scratch.exists()


@pytest.mark.parametrize("command", ["load", "build", "undo"])
def test_a_second_writer_is_told_who_is_busy(command, folder, vintages):
    with writing(folder, "build"):
        code, message = run(folder, command, *vintages.files[1:] * (command == "load"))
        assert vintages.built(folder) == 0
    assert code == 3
    assert f"`capaxis build` (process {os.getpid()}" in message


def test_a_failed_data_test_leaves_the_last_build(folder, vintages, market):
    """One wrong cap above 99.9% of the market leaves a month-end without members."""
    daily = legacy_tables(market)["dsf"]
    month_end = max(day for day in market.calendar if day < RESTATED_FROM)
    daily.loc[daily.index[daily.date == month_end][0], "shrout"] = 1e12
    load_tables(folder, {"dsf": daily})
    with pytest.raises(BuildError, match=f"(?s)nothing stored was changed.*{month_end}"):
        build(folder)

    assert vintages.built(folder) == 0
    with reading(folder, allow_stale=True) as database:
        assert database.is_stale
    undo(folder)
    assert vintages.loaded(folder) == 0
