"""The analyses, as methods of a warehouse and as one function that needs none."""

from collections.abc import Sequence

import pandas as pd

from capaxis._analyses.calibrate import CalibrateResult, calibrate
from capaxis._analyses.compare.models import CompareResult, compare
from capaxis._analyses.deciles import DecilesResult, deciles
from capaxis._analyses.diagnose.frames import diagnose_frames
from capaxis._analyses.diagnose.result import DiagnoseResult
from capaxis._analyses.diagnose.warehouse import diagnose_warehouse
from capaxis._analyses.diff.builds import DiffResult, diff
from capaxis._analyses.horizon import HorizonResult, horizon
from capaxis._analyses.inputs.options import FileName, Inference, Names, as_names, select
from capaxis._analyses.inputs.period import DateLike
from capaxis._analyses.lead_lag import LeadLagResult, lead_lag
from capaxis._analyses.locate.bins import LocateResult, locate
from capaxis._analyses.market import MarketResult, market
from capaxis._analyses.rolling import RollingResult, rolling
from capaxis._analyses.scan.candidates import scan
from capaxis._analyses.scan.result import ScanResult
from capaxis._store.database import reading
from capaxis._store.folder import Folder


def diagnose(
    bridge: pd.DataFrame,
    factors: pd.DataFrame | pd.Series,
    *,
    rank_area: pd.Series | None = None,
    frequency: str | None = None,
    hac_lags: int | None = None,
    draws: int = 50_000,
    seed: int = 0,
) -> DiagnoseResult:
    """Test one model's alpha curve on your own returns, with no warehouse.

    Every input holds fractions and is indexed by date. The dates that they all have are used, and
    monthly ones are matched by month.

    Parameters
    ----------
    bridge
        Bridge returns, with a column for each p from 0 to 1.
    factors
        The model's excess returns, with a column for each factor.
    rank_area
        The rank-area return. Without it, the bridge's area over the grid stands in.
    frequency
        "daily" or "monthly". By default it is read from the bridge's dates.
    hac_lags, draws, seed
        As in `Warehouse.diagnose`.
    """
    return diagnose_frames(bridge, factors, rank_area, frequency, Inference(hac_lags, draws, seed))


class Analyses:
    """The methods of `Warehouse` that return a result. `diagnose` explains the shared arguments."""

    _folder: Folder

    def diagnose(
        self,
        *,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: Names | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> DiagnoseResult:
        """Test that each model's bridge-alpha curve is zero: the paper's main table.

        Parameters
        ----------
        models
            "CAPM", "FF3", "Carhart", "FF5", "FF6", "q5", or your own, such as
            "mine=FF5+lab.quality". By default, each built-in model whose factors are loaded.
            The models of one call share one sample.
        factors, units
            A file of factors for this call alone, as provider "file", in "percent" or "fraction".
        frequency
            "daily" or "monthly". By default daily, unless an input has no daily form.
        aggregation
            How days make a month: "sum", the paper's and the default, or "compound".
        schedule
            "annual_jul", the default, "annual_jan", "quarterly", "monthly" or "daily". This method
            also takes a list, to set schedules side by side.
        axis
            What stocks are ordered by: market cap, or a loaded characteristic.
        bridge
            "stocks", "deciles", or "public-deciles", which needs no stock data.
        start, end
            A year, a month or a day, inclusive.
        hac_lags
            Newey-West lags. By default 21 for daily returns and 6 for monthly.
        draws, seed
            The number of simulated null curves, and their seed.
        """
        schedules = ("annual_jul",) if schedule is None else as_names("schedule", schedule)
        selection = select(
            models, factors, units, frequency, aggregation, None, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return diagnose_warehouse(
                database, selection, schedules, Inference(hac_lags, draws, seed)
            )

    def market(
        self,
        *,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
    ) -> MarketResult:
        """Check the universe's coverage, the market return and the market gate.

        The market is regressed at both frequencies unless one is named. ``hac_lags`` applies to the
        named one, or else to the daily one.
        """
        selection = select(
            models, factors, units, frequency, aggregation, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return market(database, selection, Inference(hac_lags))

    def calibrate(
        self,
        *,
        resamples: int = 4_999,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> CalibrateResult:
        """Measure size and power on ``resamples`` block resamples. Monthly by default."""
        selection = select(
            models, factors, units, frequency, aggregation, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return calibrate(database, selection, Inference(hac_lags, draws, seed), resamples)

    def lead_lag(
        self,
        *,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
    ) -> LeadLagResult:
        """Re-estimate daily alphas with 1 to 21 leads and lags of each factor."""
        selection = select(
            models, factors, units, frequency, None, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return lead_lag(database, selection, Inference(hac_lags))

    def scan(
        self,
        *,
        providers: Names | None = None,
        themes: bool = False,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
    ) -> ScanResult:
        """Add each candidate factor to the market: its footprint, Sharpe gain and size loading.

        The candidates are those of ``providers``, by default French's, q5's and Global Factor
        Data's, and those of ``factors``. ``themes`` adds Global Factor Data's themes. The models
        fix the sample, and are shown assembled. Frequency and schedule default to monthly.
        """
        names = () if providers is None else as_names("provider", providers)
        selection = select(
            models, factors, units, frequency, aggregation, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return scan(database, selection, names, with_themes=themes)

    def deciles(
        self,
        *,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        bridge: str = "deciles",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> DecilesResult:
        """Measure the size deciles' concentration, and set their bridge beside the full one."""
        selection = select(
            models,
            factors,
            units,
            frequency,
            aggregation,
            schedule,
            "market_cap",
            bridge,
            start,
            end,
        )
        with reading(self._folder) as database:
            return deciles(database, selection, Inference(hac_lags, draws, seed))

    def compare(
        self,
        a: str,
        b: str,
        *,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> CompareResult:
        """Test model ``b`` against model ``a``, and split b's curve less a's by factor."""
        selection = select(
            [a, b], factors, units, frequency, aggregation, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return compare(database, selection, Inference(hac_lags, draws, seed))

    def locate(
        self,
        *,
        edges: Sequence[float] | None = None,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
    ) -> LocateResult:
        """Test the curve's increments over bins, and name the stocks that contribute most.

        ``edges`` are the grid points at which bins end, by default every tenth. Choose them before
        looking at the curve.
        """
        selection = select(
            models, factors, units, frequency, aggregation, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return locate(database, selection, Inference(hac_lags), edges)

    def horizon(
        self,
        *,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> HorizonResult:
        """Walk from the daily result to the monthly one, in steps that add up exactly."""
        selection = select(models, factors, units, None, None, schedule, axis, bridge, start, end)
        with reading(self._folder) as database:
            return horizon(database, selection, Inference(draws=draws, seed=seed))

    def rolling(
        self,
        *,
        window: int | None = None,
        periods: Names | None = None,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> RollingResult:
        """Estimate the curve in windows of ``window`` months, and test named subperiods.

        The window defaults to 120 months, or half the sample if that is less. ``periods`` are
        written "1967:1995"; choose them before looking at the data.
        """
        named = () if periods is None else as_names("period", periods)
        selection = select(
            models, factors, units, frequency, aggregation, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return rolling(database, selection, Inference(hac_lags, draws, seed), window, named)

    def diff(
        self,
        *,
        models: Names | None = None,
        factors: FileName | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = "market_cap",
        bridge: str = "stocks",
        start: DateLike | None = None,
        end: DateLike | None = None,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> DiffResult:
        """Show what the last build changed: dates, stocks, membership and each model's result."""
        selection = select(
            models, factors, units, frequency, aggregation, schedule, axis, bridge, start, end
        )
        with reading(self._folder) as database:
            return diff(database, selection, Inference(hac_lags, draws, seed))
