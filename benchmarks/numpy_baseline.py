"""The universe and five schedules in NumPy: a loop over days, vectorized across stocks.

It reads the simulator's legacy Parquet files a year at a time. Unlike a build, it checks nothing,
and computes no monthly table and no deciles. Usage: OUTPUT.npz FILE...
"""

import sys
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.parquet as pq

from benchmarks.answers import (
    ADV_DAYS,
    FORMATION_MONTHS,
    GRID,
    SLACK,
    Answers,
    Array,
    passes_screens,
)

_COLUMNS = ["PERMNO", "DLSTCD", "DLRET", "PRC", "VOL", "RET", "SHROUT", "RETX", "SHRCD", "EXCHCD"]
_PERMNOS = 1_000_000  # arrays are indexed by PERMNO itself
_TARGETS = GRID[1:-1] - SLACK


@dataclass
class Day:
    number: int
    month: int
    is_month_end: bool
    rows: dict[str, Array]


def read_days(files: Sequence[str]) -> Iterator[Day]:
    for file in files:
        table = pq.read_table(file, columns=["date", *_COLUMNS])
        numbers = table["date"].cast("int32").to_numpy()
        offsets = (numbers - numbers.min()).astype(np.int16)
        order, counts = np.argsort(offsets, kind="stable"), np.bincount(offsets)
        days = numbers.min() + np.flatnonzero(counts)
        months = days.astype("datetime64[D]").astype("datetime64[M]").astype(int)
        is_month_end = np.diff(months, append=months[-1] + 1) > 0
        year = {name: table[name].to_numpy() for name in _COLUMNS}
        for day, positions in enumerate(np.split(order, np.cumsum(counts[counts > 0])[:-1])):
            names = _COLUMNS if is_month_end[day] else _COLUMNS[:-2]  # only screens read codes
            rows = {name: year[name].take(positions) for name in names}
            price = np.abs(rows["PRC"])
            rows["cap"], rows["dollar_volume"] = price * rows["SHROUT"] * 1000, price * rows["VOL"]
            yield Day(days[day], months[day] % 12 + 1, is_month_end[day], rows)


class Universe:
    def __init__(self) -> None:
        self.members: Array = np.empty(0, int)
        self._window: deque[tuple[Array, Array]] = deque(maxlen=ADV_DAYS)
        self._days_observed = np.zeros(_PERMNOS, int)

    def observe(self, rows: dict[str, Array]) -> None:
        is_observed = ~np.isnan(rows["dollar_volume"])
        stocks = rows["PERMNO"][is_observed]
        self._window.append((stocks, rows["dollar_volume"][is_observed]))
        self._days_observed[stocks] += 1

    def screen(self, rows: dict[str, Array]) -> None:
        is_base = np.isin(rows["SHRCD"], (10, 11)) & np.isin(rows["EXCHCD"], (1, 2, 3))
        is_base &= rows["cap"] > 0
        stocks, caps = rows["PERMNO"][is_base], rows["cap"][is_base]
        descending = np.sort(-caps)
        share = np.cumsum(-descending)[descending.searchsorted(-caps, "right") - 1] / caps.sum()
        adv = self._average_dollar_volume(stocks)
        is_deferred = (rows["EXCHCD"][is_base] == 3) & (self._days_observed[stocks] < ADV_DAYS)
        ranked = np.sort(adv[~is_deferred & ~np.isnan(adv)])
        percentile = np.where(np.isnan(adv), np.nan, ranked.searchsorted(adv) / (ranked.size - 1))
        is_incumbent = np.isin(stocks, self.members)
        self.members = stocks[passes_screens(share, percentile, is_deferred, is_incumbent)]

    def _average_dollar_volume(self, stocks: Array) -> Array:
        traded, volumes = map(np.concatenate, zip(*self._window, strict=True))
        first = min(traded.min(), stocks[0])
        traded, stocks = traded - first, stocks - first
        with np.errstate(invalid="ignore"):
            length = stocks[-1] + 1
            return (np.bincount(traded, volumes, length) / np.bincount(traded, None, length))[
                stocks
            ]


def by_cap(stocks: Array, latest_cap: Array) -> Array:
    """The stocks still listed, largest first. The stable sort is slower, and only ties need it."""
    stocks = stocks[latest_cap[stocks] > 0]
    keys = -latest_cap[stocks]
    order = np.argsort(keys)
    return stocks[order if np.diff(keys[order]).all() else np.argsort(keys, kind="stable")]


def bridge_row(values: Array, returns: Array) -> Array:
    shares = np.cumsum(values)
    total = shares[-1]
    gains = values * returns / total
    shares /= total
    prefixes = np.cumsum(gains)
    market, boundary = prefixes[-1], shares.searchsorted(_TARGETS)
    row = np.zeros(2 + GRID.size)
    row[0], row[1] = market, market / 2 - gains @ shares + gains @ values / (2 * total)
    row[3:-1] = prefixes[boundary] - shares[boundary] * market
    return row


def compute(files: Sequence[str]) -> Answers:
    universe = Universe()
    memberships: list[Array] = []
    ret, growth, latest_cap = np.zeros((3, _PERMNOS))
    positions: dict[str, tuple[Array, Array]] = {}
    results: dict[str, list[Array]] = {schedule: [] for schedule in FORMATION_MONTHS}
    leaving, leaving_returns, is_month_start = np.empty(0, int), np.empty(0), False
    for day in read_days(files):
        rows, stocks = day.rows, day.rows["PERMNO"]
        ret[stocks], growth[stocks] = np.nan_to_num(rows["RET"]), 1 + np.nan_to_num(rows["RETX"])
        ret[leaving], growth[leaving] = leaving_returns, 0
        if memberships:
            ordered = by_cap(universe.members, latest_cap)
            for schedule, months in FORMATION_MONTHS.items():
                is_due = schedule == "daily" or (is_month_start and day.month in months)
                if is_due or schedule not in positions:
                    positions[schedule] = ordered, latest_cap[ordered]
                held, values = positions[schedule]
                results[schedule].append(bridge_row(values, ret[held]))
                values *= growth[held]

        is_priced, is_last = rows["cap"] > 0, rows["DLSTCD"] >= 200
        latest_cap[stocks[is_priced]], latest_cap[leaving] = rows["cap"][is_priced], 0
        leaving, leaving_returns = stocks[is_last], np.nan_to_num(rows["DLRET"][is_last])
        universe.observe(rows)
        if is_month_start := day.is_month_end:
            universe.screen(rows)
            memberships.append(np.column_stack(np.broadcast_arrays(day.number, universe.members)))
    return {"members": np.vstack(memberships)} | {k: np.array(v) for k, v in results.items()}


if __name__ == "__main__":
    np.savez(sys.argv[1], allow_pickle=False, **compute(sys.argv[2:]))
