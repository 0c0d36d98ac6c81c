"""`Warehouse`. What only one method needs is imported there, so that the others start quickly."""

import logging
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from capaxis._analyses.study.options import DEFAULT_AXIS, FactorsLike, Names, SignalsLike, bind
from capaxis._analyses.study.period import DateLike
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
    """Open a warehouse: the folder that holds one market's data and tables.

    Parameters
    ----------
    path : path, optional
        The folder. By default it is ``$CAPAXIS_WAREHOUSE``, or else ``./warehouse``. It need not
        exist until something is loaded.

    Returns
    -------
    Warehouse

    Examples
    --------
    >>> new = capaxis.open("another market")
    """
    return Warehouse(path)


class Warehouse(Fetching, Building, Exporting, PaperAnalyses, FurtherAnalyses, Replicating):
    """One market's data folder, with a method for each command. `capaxis.open` gives one.

    The usual order is `load`, `build`, and then `diagnose` or another analysis. A warehouse holds
    no lock between calls, and sees each new build. In the examples, ``wh`` is a built warehouse.
    """

    def __init__(self, path: AnyPath | None = None) -> None:
        self._folder = Folder.locate(path)

    def __repr__(self) -> str:
        return f"capaxis.open({str(self.path)!r})"

    @property
    def path(self) -> Path:
        """The folder, as an absolute path."""
        return self._folder.root

    def demo(self) -> Result:
        """Simulate a market, load it, build it and write `report/`, all in this folder.

        The folder must be new, empty or an earlier demo's.

        Returns
        -------
        Result
            `diagnose`'s result for the simulated market.

        Examples
        --------
        >>> result = capaxis.open("capaxis-demo").demo()  # doctest: +SKIP
        """
        demo.claim(self._folder)
        log.info(
            "Simulating a market with a planted pricing error. Its alpha curve peaks %.0f%% of the "
            "way along the size axis, at %d basis points a year.",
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
        self.report(out=self.path / "report", start=demo.SAMPLE_START, draws=demo.DRAWS)
        return self.diagnose(start=demo.SAMPLE_START, draws=demo.DRAWS)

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
        """Write the files of a synthetic market whose alpha is known. Nothing is loaded.

        Parameters
        ----------
        directory : path
            A new or empty folder.
        stocks : int
            How many are listed on a typical day.
        years, start_year : int
            How many calendar years, and the first of them.
        alpha_bp, alpha_at : float
            The true alpha curve peaks at ``alpha_bp`` basis points a year, where the cumulative
            share of market cap is ``alpha_at``.
        delay : float
            The fraction of each market move that reaches small stocks a day late.
        layout : {"legacy", "ciz"}
            Which of CRSP's layouts the stock files have.
        file_format : {"csv.gz", "csv", "parquet"}
            Their format.
        seed : int
            The same seed gives the same files.

        Returns
        -------
        list of Path
            The files, ready for `load`.

        Examples
        --------
        >>> files = wh.simulate("simulated", stocks=100, years=3, alpha_bp=200)
        """
        from capaxis._simulate import MarketOptions, simulate

        options = MarketOptions(
            stocks, years, start_year, alpha_bp, alpha_at, delay, layout, file_format, seed
        )
        return simulate(Path(directory).expanduser(), options)

    def snapshot(self, directory: AnyPath) -> "Warehouse":
        """Write a small warehouse for co-authors, with no stock's row or identifier.

        Parameters
        ----------
        directory : path
            A new or empty folder.

        Returns
        -------
        Warehouse
            The snapshot, on which the analyses give the same numbers.

        Examples
        --------
        >>> shared = wh.snapshot("for co-authors")
        """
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
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = DEFAULT_AXIS,
        bridge: str | None = None,
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        draws: int = 50_000,
        seed: int = 0,
        test: str | None = None,
    ) -> Path:
        """Run every analysis that the loaded data allow, and write a web page and LaTeX.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        out : path
            The folder to write into. A file there that you wrote or edited is never overwritten.
        bridge : {"stocks", "deciles", "public-deciles"}, optional
            By default stocks, or portfolios if no stock data are loaded.

        Returns
        -------
        Path
            The page, ``index.html``. ``report.tex`` is beside it.

        Examples
        --------
        >>> page = wh.report("report", models=["FF3", "FF5"])  # doctest: +SKIP
        """
        from capaxis._report import write_report

        selection, inference = bind(locals())
        if selection.aggregation == "compound":  # the default, which daily sections would refuse
            selection = replace(selection, aggregation=None)
        return write_report(
            self._folder,
            selection,
            inference,
            Path(out).expanduser(),
            chooses_bridge=bridge is None,
        )

    def query(self, sql: str, *, variables: Mapping[str, object] | None = None) -> pd.DataFrame:
        """Run one read-only SQL `select` on the tables. `sql` is the same method.

        Parameters
        ----------
        sql : str
            The query, or the name of a ready-made question such as "who_sits_at".
        variables : dict, optional
            Values that the query reads with ``getvariable('name')``.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> coverage = wh.sql("select month_end, n_members from universe_coverage")
        >>> middle = wh.query("who_sits_at", variables={"p": 0.5})
        """
        with selecting(self._folder, sql, variables or {}) as pending:
            return pending.cursor.df()

    sql = query
