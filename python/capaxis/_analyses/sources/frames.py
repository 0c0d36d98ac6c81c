"""A bridge and factors in a user's own frames, with no warehouse."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from capaxis._analyses.study.bridge import Bridge
from capaxis._analyses.study.factors import FactorLibrary
from capaxis._analyses.study.grids import FixedGrid
from capaxis._analyses.study.models import UNNAMED_MODEL, Factor, Model
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.period import Period, days_in_a_year, month_of
from capaxis._analyses.study.source import Form, Source
from capaxis._analyses.study.study import Study
from capaxis._doubts import Doubt, Severity
from capaxis._stats.arrays import Array
from capaxis._stats.functionals import trapezoid_weights
from capaxis.errors import InputError

MAX_GRID_POINTS = 2_001
_YYYYMM = re.compile(r"\d{6}")
_ROUNDING = 1e-7  # in a return that was saved with few digits, or in single precision
# A median absolute return above these is no fraction. The market's is 0.005 and 0.03.
_LARGEST_TYPICAL_FACTOR = {"daily": 0.05, "monthly": 0.25}
_LARGEST_TYPICAL_BRIDGE = {"daily": 0.02, "monthly": 0.08}


@dataclass(frozen=True, kw_only=True, eq=False)
class GivenBridge(Source):
    """A bridge that is already in memory."""

    name: ClassVar[str] = "user"
    made_of: ClassVar[str] = "your own bridge"

    bridge: Bridge
    points: FixedGrid
    found: list[Doubt]
    year: int
    """Its number of trading days."""
    formations: pd.DataFrame | None = None
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def forms(self) -> Sequence[Form]:
        return [Form(self.schedule, self.frequency, self.aggregation)]

    @property
    def grid(self) -> FixedGrid:
        return self.points

    def read(self, period: Period) -> Bridge:
        return self.bridge.on(period.holds(self.bridge.dates, self.frequency))

    def doubts(self, period: Period) -> list[Doubt]:
        return self.found

    @property
    def days_per_year(self) -> int:
        return self.year

    def coverage(self, period: Period) -> pd.DataFrame | None:
        if self.formations is None:
            return None
        return self.formations.loc[period.holds(self.formations.index, self.frequency)]

    @property
    def provenance(self) -> dict[str, Any]:
        return super().provenance | self.facts

    @property
    def subject(self) -> str:
        return f"your stocks by {self.axis_name}" if self.axis else self.made_of


def study_of_frames(
    bridge: pd.DataFrame,
    factors: pd.DataFrame | pd.Series,
    rank_area: pd.Series | None,
    selection: Selection,
    inference: Inference,
) -> Study:
    frequency = selection.frequency or _frequency_of(_dates(bridge, "bridge"))
    library, model = factors_of_frame(factors, frequency)
    return Study(_source(bridge, rank_area, frequency), library, (model,), selection, inference)


def factors_of_frame(
    given: pd.DataFrame | pd.Series, frequency: str, *, takes_rate: bool = False
) -> tuple[FactorLibrary, Model]:
    """Every column is a factor of the one model, but for a risk-free rate."""
    frame = _returns(given, "factors", frequency, _LARGEST_TYPICAL_FACTOR).rename(columns=str)
    if frame.columns.has_duplicates:
        raise InputError("Two columns of factors have one name. Drop or rename one.")
    rates = [name for name in frame if name.lower() in ("rf", "r_f")]
    if rates and not (takes_rate and len(frame.columns) > len(rates) == 1):
        raise InputError(f"{rates[0]} is the risk-free rate, not a factor. Drop that column.")
    frame = frame.rename(columns=dict.fromkeys(rates, "rf"))
    rows = frame.rename_axis(index="date", columns="factor").unstack().reset_index(name="ret")
    library = FactorLibrary()
    library.add(rows.assign(provider="", frequency=frequency))
    return library, Model(UNNAMED_MODEL, tuple(Factor("", name) for name in frame if name != "rf"))


def _source(frame: pd.DataFrame, rank_area: pd.Series | None, frequency: str) -> GivenBridge:
    frame = _returns(frame, "bridge", frequency, _LARGEST_TYPICAL_BRIDGE)
    grid = _grid(frame.columns)
    returns, grid = frame.to_numpy()[:, np.argsort(grid)], np.sort(grid)
    _require_closed(returns, frame.index)
    found = []
    if rank_area is None:
        area = returns @ trapezoid_weights(grid)
        text = "No rank_area was given, so the bridge's area over the grid stands in."
        found.append(Doubt("no_rank_area", Severity.NOTE, text))
    else:
        given = _returns(rank_area, "rank_area", frequency, _LARGEST_TYPICAL_BRIDGE)
        if given.shape[1] != 1:
            raise InputError("rank_area has several columns. Give one Series.")
        area = given.iloc[:, 0].reindex(frame.index).to_numpy()

    is_whole = ~np.isnan(returns).any(axis=1) & ~np.isnan(area)
    if not is_whole.any():
        raise InputError(
            "No date has every column of bridge and a rank_area. Drop empty columns, and give "
            "rank_area the bridge's dates."
        )
    if not is_whole.all():
        text = (
            f"Left out for a missing bridge or rank-area return: {np.sum(~is_whole):,} of "
            f"{len(frame):,} dates, the first on {frame.index[~is_whole][0]:%Y-%m-%d}."
        )
        found.append(Doubt("missing_returns", Severity.WARNING, text))
    unknown = np.full(returns.shape, np.nan)  # a bridge reveals neither shares nor the market
    bridge = Bridge(frame.index, returns, unknown, area, unknown[:, 0]).on(frame.index[is_whole])
    return GivenBridge(
        frequency=frequency,
        aggregation=None,
        bridge=bridge,
        points=FixedGrid(tuple(grid)),
        found=found,
        year=days_in_a_year(bridge.dates),
    )


def _require_closed(returns: Array, dates: pd.DatetimeIndex) -> None:
    """At p = 0 a bridge holds nothing, and at p = 1 it holds the market against itself."""
    ends = np.abs(np.nan_to_num(returns[:, [0, -1]]))
    if ends.max() > _ROUNDING:
        row, end = np.unravel_index(ends.argmax(), ends.shape)
        raise InputError(
            f"bridge is {returns[row, -end]:.3g} at p = {end} on {dates[row]:%Y-%m-%d}, but a "
            "bridge's return is zero at both ends. Each column must be the return contribution of "
            "the stocks up to p, less their share of the market times the market's return. Were "
            "these portfolios' own returns, load them with `load(..., portfolios=AXIS)` instead."
        )


def _grid(columns: pd.Index) -> Array:
    fix = "Label each column with its p, from 0 to 1, and put the dates in the index."
    try:
        grid = np.array(columns, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"A column of bridge is not a grid point ({error}). {fix}") from error
    if not 3 <= len(grid) <= MAX_GRID_POINTS:
        raise InputError(f"bridge has {len(grid):,} columns. Give 3 to {MAX_GRID_POINTS:,}.")
    if len(np.unique(grid)) < len(grid):
        raise InputError(f"Two columns of bridge have the same p. {fix}")
    if not np.allclose([grid.min(), grid.max()], [0, 1], rtol=0, atol=1e-9):
        raise InputError(
            f"The columns of bridge run from {grid.min():g} to {grid.max():g}, and the functionals "
            f"integrate from 0 to 1, where a bridge's returns are zero. {fix}"
        )
    return grid


def _returns(
    given: pd.DataFrame | pd.Series, name: str, frequency: str, limits: dict[str, float]
) -> pd.DataFrame:
    """Floats in order of date. A month is dated by its first day."""
    dates = _dates(given, name)
    if len(dates) > 1 and _frequency_of(dates) != frequency:
        raise InputError(
            f"The dates of {name} look {_frequency_of(dates)}, but the frequency is {frequency}. "
            "Give every input at one frequency, and name it with frequency=."
        )
    dates = month_of(dates) if frequency == "monthly" else dates
    if dates.has_duplicates:
        raise InputError(
            f"{name} has two {frequency} rows for {dates[dates.duplicated()][0]:%Y-%m-%d}. "
            "Keep one."
        )
    try:
        frame = pd.DataFrame(given).astype(float).set_axis(dates).sort_index()
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold only returns ({error}). Drop other columns.") from error
    typical = frame.abs().median().max()
    if typical > limits[frequency]:
        raise InputError(
            f"{name} looks like percent: a column's typical {frequency} return is {typical:.3g}. "
            "Give fractions, by dividing by 100."
        )
    if np.isinf(frame).any(axis=None) or (frame < -9).any(axis=None):
        raise InputError(f"{name} holds an infinity or a code such as -99.99. Make those NaN.")
    return frame


def _dates(given: object, name: str) -> pd.DatetimeIndex:
    fix = f"Give {name} as a DataFrame or Series of returns, indexed by dates, periods or YYYYMM."
    if not isinstance(given, pd.DataFrame | pd.Series) or given.empty:
        raise InputError(f"{name} is empty, or is not a pandas object. {fix}")
    index = given.index.to_timestamp() if isinstance(given.index, pd.PeriodIndex) else given.index
    if index.dtype.kind in "iuf":
        # As text, a row number fails to parse; as a number it would pass for a time in 1970.
        index = index.astype(str).str.removesuffix(".0")
    is_yyyymm = index.dtype.kind != "M" and all(_YYYYMM.fullmatch(str(each)) for each in index)
    try:
        dates = pd.to_datetime(index, format="%Y%m" if is_yyyymm else "ISO8601")
    except (TypeError, ValueError) as error:
        raise InputError(f"The index of {name} does not hold dates. {fix}") from error
    if dates.hasnans:
        raise InputError(f"The index of {name} has a missing date. Drop that row.")
    return dates.tz_localize(None).normalize().as_unit("us")


def _frequency_of(dates: pd.DatetimeIndex) -> str:
    steps = np.diff(dates.unique().sort_values()) / np.timedelta64(1, "D")
    typical = np.median(steps) if len(steps) else 1
    if 4 < typical < 26 or typical > 35:
        raise InputError(
            f"Dates about {typical:.0f} days apart are neither daily nor monthly. Use one of those."
        )
    return "daily" if typical <= 4 else "monthly"
