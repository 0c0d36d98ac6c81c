"""Run a command, watch what it uses, and tabulate the findings."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

_SAMPLING_SECONDS = 0.1


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_memory: int  # bytes
    peak_disk: int  # bytes in the watched folder
    output: str


@dataclass(frozen=True)
class Row:
    work: str
    result: str
    run: Run | None = None
    target: str = ""
    is_met: bool | None = None


def timed(work: str, run: Run, seconds: float | None = None, memory: float | None = None) -> Row:
    """``seconds`` and ``memory`` are the most that the targets allow."""
    return _judged(work, f"{run.seconds:.1f} s", run, run.seconds, seconds, " s", memory)


def in_loops(
    work: str, run: Run, loop: Run, multiple: float | None = None, memory: float | None = None
) -> Row:
    """The same, with the time as a multiple of the NumPy loop's, since machines differ by half."""
    ratio = run.seconds / loop.seconds
    return _judged(work, f"{run.seconds:.1f} s, {ratio:.2f}x", run, ratio, multiple, "x", memory)


def _judged(
    work: str,
    text: str,
    run: Run,
    value: float,
    most: float | None,
    unit: str,
    memory: float | None,
) -> Row:
    targets = {f"{most:g}{unit}": value <= most} if most else {}
    targets |= {f"{memory / 1e9:g} GB": run.peak_memory <= memory} if memory else {}
    return Row(work, text, run, ", ".join(targets), all(targets.values()) if targets else None)


def total(work: str, runs: Iterable[Run], at_most: float) -> Row:
    seconds = sum(run.seconds for run in runs)
    return Row(work, f"{seconds:.1f} s", None, f"{at_most:g} s", seconds <= at_most)


def ratio(work: str, value: float, at_most: float) -> Row:
    return Row(work, f"{value:.2f}x", None, f"at most {at_most:.3g}x", value <= at_most)


def python(
    *arguments: object,
    watch: Path | None = None,
    environment: Mapping[str, str] | None = None,
    interpreter: Path | None = None,
) -> Run:
    """Run a fresh interpreter. A failure ends the benchmark, with the command's own message."""
    command = [str(interpreter or sys.executable), *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as notices:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=notices, env={**os.environ, **(environment or {})}
        )
        sampler = _Sampler(process.pid, watch)
        sampler.start()
        process.wait()
        seconds = time.perf_counter() - started
        sampler.finish()
        output.seek(0)
        notices.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{notices.read()}")
        return Run(seconds, sampler.memory, max(sampler.disk, disk_use(watch)), output.read())


def disk_use(folder: Path | None) -> int:
    sizes = {}
    for path in folder.rglob("*") if folder else ():
        with suppress(OSError):
            status = path.stat()
            sizes[status.st_ino] = status.st_size  # hard links count once
    return sum(sizes.values())


def markdown(rows: Iterable[Row]) -> str:
    lines = ["| Work | Measured | Peak memory | Peak disk | Target | Met |", "|---" * 6 + "|"]
    for row in rows:
        memory, disk = (row.run.peak_memory, row.run.peak_disk) if row.run else (0, 0)
        verdict = {None: "", True: "yes", False: "**no**"}[row.is_met]
        cells = [row.work, row.result, gigabytes(memory), gigabytes(disk), row.target, verdict]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def gigabytes(size: int) -> str:
    return f"{size / 1e9:.2f} GB" if size else ""


class _Sampler(threading.Thread):
    def __init__(self, pid: int, folder: Path | None) -> None:
        super().__init__(daemon=True)
        self.memory = self.disk = 0
        self._process, self._folder = psutil.Process(pid), folder
        self._is_over = threading.Event()

    def run(self) -> None:
        samples, tree = 0, [self._process]
        while not self._is_over.wait(_SAMPLING_SECONDS):
            with suppress(psutil.Error):
                self.memory = max(self.memory, sum(each.memory_info().rss for each in tree))
            # Walking the processes and the folder is dear enough to disturb the measurement.
            if (samples := samples + 1) % 10 == 0:
                with suppress(psutil.Error, OSError):
                    tree = [self._process, *self._process.children(recursive=True)]
                    self.disk = max(self.disk, disk_use(self._folder))

    def finish(self) -> None:
        self._is_over.set()
        self.join()
