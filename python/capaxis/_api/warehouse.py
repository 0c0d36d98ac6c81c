"""`Warehouse`. What only one method needs is imported there, so that the others start quickly."""

import logging
import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from capaxis._analyses.inputs.options import FactorsLike, Inference, Names, select
from capaxis._analyses.inputs.period import DateLike
from capaxis._api import demo
from capaxis._api.account import AnyPath
from capaxis._api.beyond import FurtherAnalyses
from capaxis._api.building import Building
from capaxis._api.exporting import Exporting
from capaxis._api.fetching import Fetching
from capaxis._api.paper import PaperAnalyses
from capaxis._api.query import selecting
from capaxis._api.replicating import Replicating
from capaxis._render import Result
from capaxis._store.folder import Folder

log = logging.getLogger("capaxis")


def open(path: AnyPath | None = None) -> "Warehouse":
    """The warehouse in ``path``, else in ``$CAPAXIS_WAREHOUSE``, else in ``./warehouse``.

    The folder need not exist until something is loaded.
    """
    return Warehouse(path)


class Warehouse(Fetching, Building, Exporting, PaperAnalyses, FurtherAnalyses, Replicating):
    """One market's data folder. It holds no lock between calls, and sees each new build."""

    def __init__(self, path: AnyPath | None = None) -> None:
        self._folder = Folder.locate(path)

    def __repr__(self) -> str:
        return f"capaxis.open({str(self.path)!r})"

    @property
    def path(self) -> Path:
        """The folder, as an absolute path."""
        return self._folder.root

    def demo(self) -> Result:
        """Simulate a market, load, build and write `report/`, all in this folder.

        Returns the main table. The folder must be new, empty or an earlier demo's.
        """
        demo.claim(self._folder)
        log.info(
            "Simulating a market in which the largest %.0f%% of cap earn %d bp a year unexplained.",
            100 * demo.ALPHA_AT,
            demo.ALPHA_BP,
        )
        with tempfile.TemporaryDirectory(prefix="capaxis-demo-") as files:
            self.simulate(
                files,
                stocks=400,
                years=15,
                start_year=demo.FIRST_YEAR,
                alpha_bp=demo.ALPHA_BP,
                alpha_at=demo.ALPHA_AT,
                file_format="parquet",
            )
            log.info("Loading it into %s.", self.path)
            self.load(files)
        log.info("Building and testing the tables with dbt.")
        self.build()
        log.info("Writing the report.")
        self.report(out=self.path / "report", start=demo.SAMPLE_START)
        return self.diagnose(start=demo.SAMPLE_START)

    def simulate(
        self,
        directory: AnyPath,
        *,
        stocks: int = 500,
        years: int = 10,
        start_year: int = 1980,
        alpha_bp: float = 0.0,
        alpha_at: float = 0.4,
        delay: float = 0.0,
        layout: str = "legacy",
        file_format: str = "csv.gz",
        seed: int = 0,
    ) -> list[Path]:
        """Write a synthetic market's files into a new or empty ``directory``. Nothing is loaded.

        The planted curve peaks at ``alpha_bp`` a year where the cumulative cap share is
        ``alpha_at``. ``delay`` is the fraction of a market move that reaches small stocks late.
        """
        from capaxis._simulate import MarketOptions, simulate

        options = MarketOptions(
            stocks, years, start_year, alpha_bp, alpha_at, delay, layout, file_format, seed
        )
        return simulate(Path(directory).expanduser(), options)

    def snapshot(self, directory: AnyPath) -> "Warehouse":
        """Write and open a small warehouse for co-authors, with no stock's row or identifier."""
        from capaxis._build import snapshot

        snapshot(self._folder, Path(directory).expanduser())
        return Warehouse(directory)

    def report(
        self,
        out: AnyPath = "report",
        *,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str | None = None,
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        draws: int = 50_000,
        seed: int = 0,
        test: str | None = None,
    ) -> Path:
        """Write everything that the loaded data allow into ``out``, and return its index.html.

        The arguments are `diagnose`'s. Without stock data, ``bridge`` is "public-deciles".
        """
        from capaxis._report import write_report

        selection = select(
            models=models,
            factors=factors,
            units=units,
            schedule=schedule,
            axis=axis,
            bridge=bridge or "stocks",
            region=region,
            start=start,
            end=end,
        )
        inference = Inference(draws=draws, seed=seed, test=test)
        return write_report(
            self._folder,
            selection,
            inference,
            Path(out).expanduser(),
            chooses_bridge=bridge is None,
        )

    def query(self, sql: str, *, variables: Mapping[str, object] | None = None) -> pd.DataFrame:
        """The rows of one read-only `select`, or of a ready-made question given by name.

        The SQL reads ``variables`` with `getvariable('name')`.
        """
        with selecting(self._folder, sql, variables or {}) as pending:
            return pending.cursor.df()

    sql = query
