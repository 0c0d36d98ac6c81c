"""Diagnose one model on a user's own frames, with no warehouse."""

import numpy as np
import pandas as pd

from capaxis._analyses.curves import diagnose_sample
from capaxis._analyses.diagnose.result import DiagnoseResult, diagnose_result
from capaxis._analyses.inputs.bridges import Bridge, BridgeKey
from capaxis._analyses.inputs.caveats import sample_caveats
from capaxis._analyses.inputs.models import Factor, Model
from capaxis._analyses.inputs.options import FREQUENCIES, Inference, choice
from capaxis._analyses.inputs.period import Period, month_of
from capaxis._analyses.inputs.sample import align
from capaxis._analyses.inputs.study import sample_provenance
from capaxis._stats.arrays import Array
from capaxis._stats.functionals import trapezoid_weights
from capaxis._version import VERSION
from capaxis.errors import InputError

MAX_GRID_POINTS = 2_001
# A median absolute return above these is no fraction. The market's is 0.005 and 0.03.
_LARGEST_TYPICAL_FACTOR = {"daily": 0.05, "monthly": 0.25}
_LARGEST_TYPICAL_BRIDGE = {"daily": 0.02, "monthly": 0.08}


def diagnose_frames(
    bridge: pd.DataFrame,
    factors: pd.DataFrame | pd.Series,
    rank_area: pd.Series | None,
    frequency: str | None,
    inference: Inference,
) -> DiagnoseResult:
    if frequency is None:
        frequency = _frequency_of(_dates(bridge, "bridge"))
    frequency = choice("frequency", frequency, FREQUENCIES)
    factors = _returns(factors, "factors", frequency, _LARGEST_TYPICAL_FACTOR)
    model = Model("model", tuple(Factor("", str(column)) for column in factors))
    if len(set(model.factors)) < len(model.factors):
        raise InputError("Two columns of factors have one name. Drop or rename one.")
    if rates := [factor for factor in model.factors if factor.name.lower() in ("rf", "r_f")]:
        raise InputError(f"{rates[0]} is the risk-free rate, not a factor. Drop that column.")
    series = {f: factors.iloc[:, column].dropna() for column, f in enumerate(model.factors)}

    own_bridge, warnings = _bridge(bridge, rank_area, frequency)
    sample = align(own_bridge, [model], series, Period())
    warnings += sample_caveats(sample)
    diagnosis = diagnose_sample(sample, inference)
    diagnosis.table["warnings"] = [warnings]
    provenance = {"version": VERSION, "is_synthetic": False}
    provenance |= sample_provenance(inference, sample)
    return diagnose_result(diagnosis, sample, inference, warnings=warnings, provenance=provenance)


def _bridge(
    frame: pd.DataFrame, rank_area: pd.Series | None, frequency: str
) -> tuple[Bridge, list[str]]:
    frame = _returns(frame, "bridge", frequency, _LARGEST_TYPICAL_BRIDGE)
    grid = _grid(frame.columns)
    returns, grid = frame.to_numpy()[:, np.argsort(grid)], np.sort(grid)
    warnings = []
    if rank_area is None:
        area = returns @ trapezoid_weights(grid)
        warnings.append("No rank_area was given, so the bridge's area over the grid stands in.")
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
        warnings.append(
            f"Left out for a missing bridge or rank-area return: {np.sum(~is_whole):,} of "
            f"{len(frame):,} dates, the first on {frame.index[~is_whole][0]:%Y-%m-%d}."
        )
    key = BridgeKey(axis=None, bridge="user", schedule=None, frequency=frequency, aggregation=None)
    return Bridge(key, frame.index, returns, grid, area).on(frame.index[is_whole]), warnings


def _grid(columns: pd.Index) -> Array:
    mend = "Label each column with its p, from 0 to 1, and put the dates in the index."
    try:
        grid = np.array(columns, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"A column of bridge is not a grid point ({error}). {mend}") from error
    if not 3 <= len(grid) <= MAX_GRID_POINTS:
        raise InputError(f"bridge has {len(grid):,} columns. Give 3 to {MAX_GRID_POINTS:,}.")
    if len(np.unique(grid)) < len(grid):
        raise InputError(f"Two columns of bridge have the same p. {mend}")
    if not np.allclose([grid.min(), grid.max()], [0, 1], rtol=0, atol=1e-9):
        raise InputError(
            f"The columns of bridge run from {grid.min():g} to {grid.max():g}, and the functionals "
            f"integrate from 0 to 1, where a bridge's returns are zero. {mend}"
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
    mend = f"Give {name} as a pandas DataFrame or Series of returns, indexed by date."
    if not isinstance(given, pd.DataFrame | pd.Series) or given.empty:
        raise InputError(f"{name} is empty, or is not a pandas object. {mend}")
    index = given.index.to_timestamp() if isinstance(given.index, pd.PeriodIndex) else given.index
    try:
        # As text, a row number fails to parse; as a number it would pass for a time in 1970.
        dates = pd.to_datetime(
            index.astype(str) if index.dtype.kind in "iuf" else index, format="ISO8601"
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"The index of {name} does not hold dates. {mend}") from error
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
