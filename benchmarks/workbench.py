"""The markets and warehouses that the parts share."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from benchmarks.measure import Run, python
from capaxis._simulate import MarketOptions, simulate

_PAPERS_CANDIDATES = 145  # beside French's six and q5's four


@dataclass(frozen=True)
class Size:
    market: MarketOptions
    pandas_years: int
    csv_years: int


SIZES = {
    "quick": Size(MarketOptions(500, 10, 2015, 50, layout="ciz", file_format="parquet"), 4, 4),
    "full": Size(MarketOptions(5000, 60, 1965, 50, layout="ciz", file_format="parquet"), 20, 10),
}
"""A market's last year is kept back from the full build, to time a refresh with."""


@dataclass(frozen=True)
class Built:
    warehouse: Path
    stock_files: list[Path]
    load: Run
    build: Run

    @property
    def rows(self) -> int:
        return sum(pq.read_metadata(path).num_rows for path in self.stock_files)

    @property
    def label(self) -> str:
        return f"{self.rows / 1e6:.1f}M stock-days in {len(self.stock_files)} years"


def capaxis(
    warehouse: Path, *arguments: object, environment: Mapping[str, str] | None = None
) -> Run:
    command = ["-m", "capaxis", *arguments, "--warehouse", warehouse]
    return python(*command, watch=warehouse, environment=environment)


@dataclass
class Workbench:
    """Markets are kept from run to run. A build that is timed is always made afresh."""

    work: Path
    size: Size
    earlier_python: Path | None = None
    """One in which an earlier release is installed, to build beside this one."""
    _built: dict[tuple[int, int], Built] = field(default_factory=dict)

    def market(self, options: MarketOptions) -> Path:
        name = f"market-{options.stocks}x{options.years}-{options.layout}-{options.file_format}"
        directory = self.work / name
        if not any(directory.glob("q5*")):
            simulate(directory, options)
        return directory

    def stock_files(self, **changes: Any) -> list[Path]:
        """The market's files, a year in each, or those of a market with other options."""
        return sorted(self.market(replace(self.size.market, **changes)).glob("crsp_*"))

    def empty_folder(self, name: str) -> Path:
        folder = self.work / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        return folder

    def load_and_build(
        self, name: str, stock_files: list[Path], environment: Mapping[str, str] | None = None
    ) -> Built:
        warehouse = self.empty_folder(name)
        factor_files = stock_files[0].parent.glob("*.csv")
        load = capaxis(warehouse, "load", *stock_files, *factor_files, environment=environment)
        build = capaxis(warehouse, "build", environment=environment)
        return Built(warehouse, stock_files, load, build)

    def built(self, *, stocks: int | None = None, years: int | None = None) -> Built:
        """The market but for its last year, or a smaller one, loaded and built once in this run."""
        stocks, years = stocks or self.size.market.stocks, years or self.size.market.years - 1
        if (stocks, years) not in self._built:
            files = self.stock_files(stocks=stocks)[:years]
            self._built[stocks, years] = self.load_and_build(f"warehouse-{stocks}x{years}", files)
        return self._built[stocks, years]

    def baseline(self, library: str, years: int) -> tuple[Run, Path]:
        """A script's run on the same market's first years, and the file of its answers."""
        output = self.empty_folder(f"baseline-{library}") / "answers.npz"
        files = self.stock_files(layout="legacy")[:years]
        return python("-m", f"benchmarks.{library}_baseline", output, *files), output

    @cached_property
    def loop(self) -> tuple[Run, Path]:
        """The NumPy loop on the whole market, which is the yardstick of the other times.

        It is the quicker of two runs: a cold disk can double one, and so flatter every ratio.
        """
        runs = [self.baseline("numpy", self.size.market.years - 1) for _ in range(2)]
        return min(runs, key=lambda each: each[0].seconds)

    def warehouse(self) -> Path:
        """The whole market's warehouse, from an earlier run if there is one."""
        market = self.size.market
        folder = self.work / f"warehouse-{market.stocks}x{market.years - 1}"
        return folder if (folder / "capaxis.duckdb").exists() else self.built().warehouse

    def more_candidates(self) -> Path:
        """A file of noisy copies of a factor, which make up as many as the paper scans."""
        [file] = self.market(self.size.market).glob("jkp*")
        factors = pd.read_csv(file)
        signal = factors[factors.name == "signal_01"]
        count = _PAPERS_CANDIDATES - factors.name[factors.name.str.startswith("signal")].nunique()
        noise = np.random.default_rng(0).normal(0, 0.02, (count, len(signal)))
        copies = [signal.assign(name=f"copy_{n}", ret=signal.ret + e) for n, e in enumerate(noise)]
        path = self.empty_folder("candidates") / "copies.csv"
        pd.concat(copies).to_csv(path, index=False)
        return path
