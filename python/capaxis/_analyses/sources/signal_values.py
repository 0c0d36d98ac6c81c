"""The signals of one call: which there are, and each stock's value of them at a formation."""

import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from threading import RLock
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.sources.formations import read_formations
from capaxis._analyses.sources.reordering import Formation, Reordered, factor_legs, reordered
from capaxis._analyses.study.options import OwnSignals
from capaxis._analyses.study.period import month_of
from capaxis._analyses.wording import listed_briefly
from capaxis._stats.arrays import Array
from capaxis._store.database import Database
from capaxis.errors import InputError

_OLDEST = pd.DateOffset(months=18)
_DAYS = 1 << 22  # more than lie between any two dates, so a stock and a date make one number
_WHAT_THEY_NEED = {
    "momentum": "12 months of returns",
    "short_reversal": "a month of returns",
    "long_reversal": "48 months of returns",
    "volatility": "12 months of returns",
    "beta": "24 months of returns",
    "dividend_yield": "13 months of returns, both with dividends (ret) and without (retx)",
    "net_issues": "13 months of caps and returns",
    "turnover": "prices and volumes",
}


@dataclass(frozen=True, eq=False)
class Signals:
    """A table of signals, whose columns are read one at a time.

    Attributes
    ----------
    stocks, known_on : for each row, its stock's number or -1, and the day on which it is known.
    skipped : why each of the table's other columns is no signal.
    facts : its ``name`` and ``sha256``, for a result's provenance.
    """

    names: Sequence[str]
    column: Callable[[str], Array]
    stocks: Array
    known_on: Array
    skipped: Mapping[str, str]
    facts: dict[str, Any]
    warnings: Sequence[str] = ()
    is_synthetic: bool = False
    _made: dict[tuple[str, ...], Any] = field(default_factory=dict)
    _read_by_day: set[str] = field(default_factory=set)  # schedules
    # For each frequency, one schedule's formations.
    _kept: dict[str, dict[str, list[tuple[Formation, Array]]]] = field(default_factory=dict)
    _lock: RLock = field(default_factory=RLock)  # a report's threads share what is made

    def reordered(
        self, database: Database, name: str, schedule: str, frequency: str, grid: Array
    ) -> Reordered:
        def make() -> Reordered:
            if result := reordered(self.valued(database, name, schedule, frequency), grid):
                return result
            raise self._never_known(database, name)

        return self._once(make, "bridge", name, schedule, frequency)  # type: ignore[no-any-return]

    def factor(self, database: Database, name: str, schedule: str, frequency: str) -> pd.Series:
        """High less low. A month compounds the four portfolios' returns, not the factor's."""
        shortest = "monthly" if database.info.is_monthly_panel else "daily"

        def make() -> pd.DataFrame:
            valued = self.valued(database, name, schedule, shortest)
            return pd.concat(factor_legs(*each) for each in valued)

        legs = self._once(make, "legs", name, schedule)
        if frequency == "monthly":
            months = month_of(legs.index)
            legs = (1 + legs).groupby(months).prod().mask(legs.isna().groupby(months).any()) - 1
            complete = database.frame("select month from intermediate.int_months where is_complete")
            legs = legs[legs.index.isin(complete["month"])]
        return (legs @ np.array([0.5, 0.5, -0.5, -0.5])).dropna()

    def valued(
        self, database: Database, name: str, schedule: str, frequency: str
    ) -> Iterator[tuple[Formation, Array]]:
        """Each formation, with its stocks' values. A blank in a stock's latest row is missing."""
        with self._lock:
            values = np.append(self.column(name), np.nan)
        values[~np.isfinite(values)] = np.nan
        for formation, rows in self._formations(database, schedule, frequency):
            yield formation, values[rows]

    def _formations(
        self, database: Database, schedule: str, frequency: str
    ) -> Iterable[tuple[Formation, Array]]:
        """Days take far more memory than months, so they are kept only if they are needed again."""
        formations = read_formations(database, schedule, frequency)
        with_rows = ((formation, self._latest_rows(formation)) for formation in formations)
        if frequency == "daily" and schedule not in self._read_by_day:
            self._read_by_day.add(schedule)
            return with_rows
        with self._lock:
            kept = self._kept.setdefault(frequency, {})
            if schedule not in kept:
                kept.clear()
                kept[schedule] = list(with_rows)
            return kept[schedule]

    def _latest_rows(self, formation: Formation) -> Array:
        """Each stock's latest row that is known before the formation and is fresh, or else -1."""
        keys, rows = self._index
        oldest = (pd.Timestamp(formation.date) - _OLDEST).to_datetime64()
        by_number = formation.stocks.argsort()  # a search is far quicker in order
        places = np.empty_like(by_number)
        places[by_number] = (
            keys.searchsorted(_keys(formation.stocks[by_number], formation.date)) - 1
        )
        is_fresh = (places >= 0) & (keys[places] >= _keys(formation.stocks, oldest))
        return np.where(is_fresh, rows[places], -1)

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        keys = _keys(self.stocks, self.known_on)
        rows = np.argsort(keys, kind="stable")
        return keys[rows], rows

    def _once(self, make: Callable[[], Any], *key: str) -> Any:
        with self._lock:
            if key not in self._made:
                self._made[key] = make()
            return self._made[key]

    def _never_known(self, database: Database, name: str) -> InputError:
        dates = self.known_on[(self.stocks >= 0) & np.isfinite(self.column(name))]
        ((first, last),) = database.rows(
            "select min(formation_date), max(formation_date) from intermediate.int_months"
        )
        has = f"is known from {dates.min()} to {dates.max()}" if len(dates) else "is blank"
        return InputError(
            f"For this warehouse's stocks, the signal {name} in {self.facts['name']} {has}. No "
            f"member has a value of it before a formation ({first} to {last}) and under 18 months "
            "old. Check its dates, and any --signal-lag."
        )


def open_signals(database: Database, own: OwnSignals) -> Signals:
    """They are read once, however many analyses of the call use them."""
    if not database.info.has_stocks:
        raise InputError(
            "A signal puts stocks in order, and no stock data are loaded. Run `capaxis load` on "
            "CRSP's stock file or another panel, and then `capaxis build`."
        )
    if reason := database.why_no_stock_rows():
        raise InputError(f"A signal needs each stock's holdings. {reason}")
    with own.lock:
        if own.opened is None:
            own.opened = _built_in(database, own) if own.is_built_in else _from_file(database, own)
    assert isinstance(own.opened, Signals)
    return own.opened


def _from_file(database: Database, own: OwnSignals) -> Signals:
    from capaxis._ingest import read_signals

    stack = ExitStack()
    file = stack.enter_context(read_signals(own.given))
    signals = Signals(
        names=file.names,
        column=file.column,
        stocks=file.stock_ids(dict(database.rows("select identifier, stock_id from stocks"))),
        known_on=_delayed(file.dates, own.lag),
        skipped=file.skipped,
        facts={"name": file.name, "sha256": file.sha256, "lag": own.lag},
        warnings=file.warnings,
        is_synthetic=file.is_synthetic,
    )
    weakref.finalize(signals, stack.close)  # its columns are read for as long as it is in use
    return signals


def _built_in(database: Database, own: OwnSignals) -> Signals:
    table = database.frame("from stock_signals")
    if table.empty:
        raise InputError(
            "--signals panel needs a view that this release adds. Run `capaxis build`."
        )
    lacking = {
        n: f"it needs {need}" for n, need in _WHAT_THEY_NEED.items() if table[n].isna().all()
    }
    if len(lacking) == len(_WHAT_THEY_NEED):
        raise InputError(f"The stock data are too short for {listed_briefly(lacking)}.")
    return Signals(
        names=[name for name in _WHAT_THEY_NEED if name not in lacking],
        column=lambda name: table[name].to_numpy(float),
        stocks=table["stock_id"].to_numpy(np.int64),
        known_on=_delayed(table["date"].to_numpy("datetime64[D]"), own.lag),
        skipped=lacking,
        facts={"name": "the built-in signals", "sha256": None, "lag": own.lag},
    )


def _delayed(dates: Array, months: int) -> Array:
    """To the end of the month that is so many months after each date's."""
    if not months:
        return dates
    return np.asarray((dates.astype("datetime64[M]") + months + 1).astype("datetime64[D]") - 1)


def _keys(stocks: Array, dates: Array | np.datetime64) -> Array:
    days = dates.astype("datetime64[D]").astype(np.int64)
    return np.asarray(stocks.astype(np.int64) * _DAYS + days + _DAYS // 2)
