"""What a baseline must compute, and the check that it agrees with the warehouse."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Answers = dict[str, Array]
"""`members` is (month-end as a day number, stock) pairs in order. Each schedule has a row for each
day: the market return, the rank-area return, and then the bridge at each grid point."""

GRID = np.arange(201) / 200
FORMATION_MONTHS = {
    "annual_jul": (7,),
    "annual_jan": (1,),
    "quarterly": (1, 4, 7, 10),
    "monthly": tuple(range(1, 13)),
    "daily": tuple(range(1, 13)),
}
ADV_DAYS = 63
SLACK = 1e-12
_TOLERANCE = 1e-10


def passes_screens(share: Any, percentile: Any, is_deferred: Any, is_incumbent: Any) -> Any:
    is_large = share <= np.where(is_incumbent, 0.999, 0.995) + SLACK
    is_liquid = percentile >= np.where(is_incumbent, 0.025, 0.05) - SLACK
    return is_large & (is_deferred | is_liquid)


def from_warehouse(warehouse: Path) -> Answers:
    import duckdb

    with duckdb.connect(warehouse / "capaxis.duckdb", read_only=True) as database:

        def matrix(query: str, *parameters: str) -> Array:
            return np.column_stack(list(database.execute(query, parameters).fetchnumpy().values()))

        answers = {
            "members": matrix(
                "select month_end - date '1970-01-01', stock_id from universe "
                "where is_member order by all"
            )
        }
        for schedule in FORMATION_MONTHS:
            days = matrix(
                "select market_return, rank_area_return from rank_area_daily "
                "where schedule = ? order by date",
                schedule,
            )
            bridges = matrix(
                "select bridge_return from bridge_daily where schedule = ? order by date, p",
                schedule,
            )
            answers[schedule] = np.hstack([days, bridges.reshape(len(days), -1)])
    return answers


def largest_difference(ours: Answers, theirs: Answers) -> float:
    """Ends the benchmark unless they agree: a time for the wrong answer means nothing."""
    worst = 0.0
    for name, values in ours.items():
        if values.shape != theirs[name].shape:
            sys.exit(f"{name} has shape {values.shape} here and {theirs[name].shape} there.")
        difference = float(np.abs(values - theirs[name]).max())
        if not difference <= _TOLERANCE:
            sys.exit(f"{name} differs by {difference:.1e}.")
        worst = max(worst, difference)
    return worst
