"""Check our market and size deciles against French's, which he makes from the same CRSP.

This needs no number of the paper's and no particular dates, so it finds a wrong extract first.
"""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capaxis._analyses.sources.opening import open_source
from capaxis._analyses.study.options import Selection
from capaxis._analyses.study.period import US_DAYS_PER_YEAR, Period
from capaxis._stats.factor_map import pearson
from capaxis._store.database import Database
from capaxis.errors import InputError

_MIN_OBS = 24
_LARGEST_FIRST = range(10, 0, -1)
_SAME_MARKET = 0.99  # a daily correlation that any extract of CRSP reaches, and no other market
_FIELDS = (
    *("series", "frequency", "n_obs", "correlation", "least_correlation"),
    *("difference_bp", "tolerance_bp", "status"),
)


class _Limits(NamedTuple):
    least_correlation: float
    difference_bp: float  # in the mean return a year, before two standard errors are added


_MARKET, _DECILE = _Limits(0.999, 15), _Limits(0.99, 50)
_SCREENED_DECILE = _Limits(0.95, 200)  # our screens drop part of the smallest; French has none

_FRENCH_MARKET = """
    select date, sum(ret) as ret from factors
    where provider = 'ff3' and frequency = 'daily' and factor in ('mkt_rf', 'rf')
    group by date having count(ret) = 2
"""


def no_comparisons() -> pd.DataFrame:
    return pd.DataFrame(columns=_FIELDS)


def beside_french(database: Database) -> pd.DataFrame:
    """A record for the market and one for each size decile, over all the dates that both have."""
    records = [_record("market", "daily", _markets(database), _MARKET)]
    for decile, pair in _deciles(database).items():
        limits = _SCREENED_DECILE if decile == 1 else _DECILE
        records.append(_record(f"decile {decile}", "monthly", pair, limits))
    return pd.DataFrame(records, columns=_FIELDS)


def require_crsps_market(comparisons: pd.DataFrame) -> None:
    """Files can have CRSP's columns and hold something else."""
    market = comparisons.iloc[0]
    if market["status"] == "not_checked":
        raise InputError(
            "French's daily three factors do not cover the stock data, so nothing shows that those "
            "are CRSP's. Run `capaxis fetch factors`, and then `capaxis build`."
        )
    if not market["correlation"] >= _SAME_MARKET:
        raise InputError(
            "The stock data have CRSP's layout but are not CRSP's whole market: their daily return "
            f"has a correlation of {market['correlation']:.3f} with French's. Export every stock."
        )


def _markets(database: Database) -> pd.DataFrame:
    """The monthly schedule's market is the paper's cMKT, and the nearest to French's."""
    built = database.info.vars["schedules"]
    schedule = "monthly" if "monthly" in built else built[0]
    ours = open_source(database, Selection(schedule=schedule)).market(Period())
    french = database.frame(_FRENCH_MARKET).set_index("date")["ret"]
    return pd.DataFrame({"ours": ours, "french": french}).dropna()


def _deciles(database: Database) -> dict[int, pd.DataFrame]:
    """Largest first. French forms his each July, and compounds each stock's month."""
    french = database.frame("select month, decile, ret from public_size_deciles").pivot(
        index="month", columns="decile", values="ret"
    )
    source = open_source(database, Selection(bridge="deciles")).at("monthly", "compound")
    bridge = source.read(Period())
    months = bridge.dates.intersection(french.index)
    ours = bridge.on(months).bin_returns(source.grid.bin_edges())
    if months.empty or np.isnan(ours).any():
        return dict.fromkeys(_LARGEST_FIRST, pd.DataFrame())
    return {
        decile: pd.DataFrame({"ours": returns, "french": french.loc[months, decile]})
        for decile, returns in zip(_LARGEST_FIRST, ours.T, strict=True)
    }


def _record(series: str, frequency: str, pair: pd.DataFrame, limits: _Limits) -> dict[str, Any]:
    record = {"series": series, "frequency": frequency, "n_obs": len(pair)}
    if len(pair) < _MIN_OBS:
        return record | {"status": "not_checked"}
    gaps = (
        (pair["ours"] - pair["french"])
        * (US_DAYS_PER_YEAR if frequency == "daily" else 12)
        * 10_000
    )
    correlation = pearson(pair["ours"].to_numpy(), pair["french"].to_numpy())
    tolerance = limits.difference_bp + 2 * gaps.std() / sqrt(len(gaps))
    is_close = correlation >= limits.least_correlation and abs(gaps.mean()) <= tolerance
    return record | {
        "correlation": correlation,
        "least_correlation": limits.least_correlation,
        "difference_bp": gaps.mean(),
        "tolerance_bp": tolerance,
        "status": "matches" if is_close else "differs",
    }
