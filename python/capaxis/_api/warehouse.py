"""`Warehouse`. What only one method needs is imported there, so that the others start quickly."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from capaxis._analyses.inputs.options import Inference, Names
from capaxis._analyses.inputs.period import DateLike
from capaxis._api.analyses import Analyses
from capaxis._api.demo import run_demo
from capaxis._api.query import selecting
from capaxis._api.status import status
from capaxis._render import Result
from capaxis._store.folder import Folder

AnyPath = str | os.PathLike[str]


@dataclass(frozen=True, repr=False)
class Account:
    """What a method that writes has done, in sentences, and its doubts about the data."""

    lines: Sequence[str]
    warnings: Sequence[str]

    def __repr__(self) -> str:
        return "\n".join([*self.lines, *(f"Warning: {warning}" for warning in self.warnings)])


def open(path: AnyPath | None = None) -> "Warehouse":
    """The warehouse in ``path``, else in ``$CAPAXIS_WAREHOUSE``, else in ``./warehouse``.

    The folder need not exist until something is loaded.
    """
    return Warehouse(path)


class Warehouse(Analyses):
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
        return run_demo(self)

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

    def load(
        self,
        paths: AnyPath | Iterable[AnyPath],
        *,
        map: Mapping[str, str] | None = None,
        where: str | None = None,
        provider: str | None = None,
        units: str | None = None,
        axis: str | None = None,
        allow_gaps: bool = False,
        date_format: str | None = None,
        decimal: str | None = None,
    ) -> Account:
        """Load a file, a folder or a list of them, as one vintage.

        CRSP's and the factor providers' files are recognised by their content. Any other stock
        panel needs ``map``, from our column names to SQL over the file's. Your own factors need
        ``provider`` and ``units``, and a characteristic to order by needs ``axis``.
        ``date_format`` and ``decimal`` settle what a file leaves ambiguous.
        """
        from capaxis._ingest import LoadOptions, load

        listed = [paths] if isinstance(paths, str | os.PathLike) else paths
        options = LoadOptions(
            map=map or {},
            where=where,
            provider=provider,
            units=units,
            axis=axis,
            allow_gaps=allow_gaps,
            date_format=date_format,
            decimal=decimal,
        )
        summary = load(self._folder, [Path(path).expanduser() for path in listed], options)
        return Account(summary.lines, summary.warnings)

    def fetch_factors(
        self,
        *,
        providers: Sequence[str] = ("french", "q5", "jkp"),
        legacy_vintage: bool = False,
        weighting: str = "vw_cap",
    ) -> Account:
        """Download the public factor files, then load them.

        ``legacy_vintage`` takes French's last release built on CRSP's legacy format, and
        ``weighting`` is Global Factor Data's.
        """
        from capaxis._fetch import fetch_factors

        paths = fetch_factors(
            self._folder,
            providers=[providers] if isinstance(providers, str) else providers,
            legacy_vintage=legacy_vintage,
            weighting=weighting,
        )
        return self._load_downloads(paths, allow_gaps=False)

    def fetch_wrds(
        self,
        *,
        layout: str = "ciz",
        start: int = 1965,
        end: int | None = None,
        user: str | None = None,
        allow_gaps: bool = False,
    ) -> Account:
        """Download and load CRSP's daily data from WRDS, for the years ``start`` to ``end``."""
        from capaxis._fetch import fetch_wrds

        paths = fetch_wrds(self._folder, layout=layout, start=start, end=end, user=user)
        return self._load_downloads(paths, allow_gaps)

    def build(
        self,
        *,
        vars: Mapping[str, object] | None = None,
        full_refresh: bool = False,
        target: str = "duckdb",
    ) -> Account:
        """Run `dbt build`, tests included, on what has changed. ``vars`` last for this build."""
        from capaxis._build import build

        summary = build(self._folder, vars=vars, full_refresh=full_refresh, target=target)
        return Account(summary.lines, summary.warnings)

    def status(self) -> Result:
        """What is loaded, what is built, and whether the build is stale."""
        return status(self._folder)

    def undo(self) -> Account:
        """Take back the last load. The tables follow at the next build."""
        from capaxis._ingest import undo

        summary = undo(self._folder)
        return Account(summary.lines, summary.warnings)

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
        factors: AnyPath | None = None,
        units: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str | None = None,
        start: DateLike | None = None,
        end: DateLike | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> Path:
        """Write everything that the loaded data allow into ``out``, and return its index.html.

        The arguments are `diagnose`'s. Without stock data, ``bridge`` is "public-deciles".
        """
        from capaxis._report import write_report

        choices = {
            "models": models,
            "factors": factors,
            "units": units,
            "schedule": schedule,
            "axis": axis,
            "bridge": bridge,
            "start": start,
            "end": end,
        }
        inference = Inference(draws=draws, seed=seed)
        return write_report(self, self._folder, choices, inference, Path(out).expanduser())

    def query(self, sql: str, *, variables: Mapping[str, object] | None = None) -> pd.DataFrame:
        """The rows of one read-only `select`, or of a ready-made question given by name.

        The SQL reads ``variables`` with `getvariable('name')`.
        """
        with selecting(self._folder, sql, variables or {}) as selection:
            return selection.cursor.df()

    sql = query

    def _load_downloads(self, paths: list[Path], allow_gaps: bool) -> Account:
        from capaxis._fetch import discard_downloads

        account = self.load(paths, allow_gaps=allow_gaps)
        discard_downloads(paths)  # only now, so that a refused load needs no second download
        return account
