"""The markets and warehouses that the parts share."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.measure import Run, python
from capaxis._simulate import MarketOptions, simulate


@dataclass(frozen=True)
class Size:
    market: MarketOptions
    pandas_years: int
    csv_years: int


SIZES = {
    "quick": Size(MarketOptions(500, 10, 2015, alpha_bp=50, file_format="parquet"), 4, 4),
    "full": Size(MarketOptions(5000, 59, 1966, alpha_bp=50, file_format="parquet"), 20, 10),
}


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
    _built: dict[tuple[int, int], Built] = field(default_factory=dict)

    def market(self, options: MarketOptions) -> Path:
        directory = self.work / f"market-{options.stocks}x{options.years}-{options.file_format}"
        if not any(directory.glob("q5*")):
            simulate(directory, options)
        return directory

    def stock_files(self, *, stocks: int | None = None, years: int | None = None) -> list[Path]:
        options = replace(self.size.market, stocks=stocks or self.size.market.stocks)
        return sorted(self.market(options).glob("crsp_*"))[:years]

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
        """The market, or a smaller one, loaded and built once in this run."""
        stocks, years = stocks or self.size.market.stocks, years or self.size.market.years
        if (stocks, years) not in self._built:
            files = self.stock_files(stocks=stocks, years=years)
            self._built[stocks, years] = self.load_and_build(f"warehouse-{stocks}x{years}", files)
        return self._built[stocks, years]

    def warehouse(self) -> Path:
        """The whole market's warehouse, from an earlier run if there is one."""
        folder = self.work / f"warehouse-{self.size.market.stocks}x{self.size.market.years}"
        return folder if (folder / "capaxis.duckdb").exists() else self.built().warehouse
