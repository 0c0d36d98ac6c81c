"""The bridge of a signal that is given for one call. Nothing is stored or built."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from capaxis._analyses.sources import stock_doubts
from capaxis._analyses.sources.findings import Bearing
from capaxis._analyses.sources.reordering import Order, Reordered, weights_of
from capaxis._analyses.sources.signal_values import Signals
from capaxis._analyses.sources.stocks import StockSource
from capaxis._analyses.study.bridge import Bridge
from capaxis._analyses.study.period import Period, month_of
from capaxis._analyses.study.source import Form, Holdings
from capaxis._doubts import Doubt
from capaxis._store.sorts import SIZE


@dataclass(frozen=True, kw_only=True)
class SignalSource(StockSource):
    """The size axis's holdings, in the order of the signal ``axis``."""

    has_quick_days: ClassVar[bool] = False

    signals: Signals

    @cached_property
    def forms(self) -> Sequence[Form]:
        return [form for form in self._by_size.forms if form.schedule != "daily"]

    def read(self, period: Period) -> Bridge:
        stock_doubts.require_an_order(self.axis_name, self.coverage(period))
        bridge = self._reordered.bridge
        bridge = bridge.summed_by_month() if self.is_summed else bridge
        # The size axis has every period but the incomplete months.
        return bridge.on(bridge.dates.intersection(self._by_size.market(period).index))

    def market(self, period: Period) -> pd.Series:
        return self.read(period).market_by_date

    def coverage(self, period: Period) -> pd.DataFrame:
        formations = self._reordered.formations
        first, last = formations.index.searchsorted(
            np.array([period.first, period.last], "datetime64[D]"), "right"
        )
        return formations[max(first - 1, 0) : last]

    def doubts(self, period: Period) -> list[Doubt]:
        return [*self.look_ahead(period), *super().doubts(period)]

    def look_ahead(self, period: Period) -> Iterator[Doubt]:
        return stock_doubts.look_ahead(self.axis_name, self.coverage(period)["correlation"])

    def holdings(self) -> Holdings:
        return self

    def incomplete_months(self, period: Period) -> list[str]:
        return self._by_size.incomplete_months(period)

    def why_missing(self) -> str:
        if self.schedule == "daily":
            return (
                "A signal cannot be put in order again every day. Use --schedule monthly, or store "
                "it with `capaxis load FILE --axis NAME` and run `capaxis build`."
            )
        return self._by_size.why_missing()

    @property
    def axis_name(self) -> str:
        return self.axis

    @property
    def subject(self) -> str:
        lag = self.signals.facts["lag"]
        delay = f" with a {lag}-month lag" * bool(lag)
        return f"stocks by the signal {self.axis}{delay}{self._whose_factors}"

    @property
    def bearing(self) -> Bearing:
        return Bearing(self.schedule, SIZE, set(self._reordered.stocks.tolist()))

    def at_last_formation(self, period: Period) -> tuple[datetime.date, pd.DataFrame]:
        for formation, values in self._valued("monthly"):
            if formation.date <= np.datetime64(period.last) and not np.isnan(values).all():
                last, columns = formation, Order.by(values).columns
        caps = last.caps[columns]
        held = {"market_cap": caps, "cum_share": caps.cumsum() / caps.sum()}
        return last.date.item(), pd.DataFrame({"label": self._labels(last.stocks[columns]), **held})

    def contributions(self, weights: pd.DataFrame) -> pd.DataFrame:
        parts = []
        for formation, values in self._valued(self._periods):
            order = Order.by(values)
            dates, held, returns = weights_of(formation, order)
            index = pd.DatetimeIndex(dates).as_unit("us")
            by_date = weights.reindex(month_of(index) if self.is_summed else index)
            if not (rows := by_date.notna().all(axis=1).to_numpy()).any():
                continue
            held, returns = held[rows], returns[rows]
            excess = held * (returns - (held * returns).sum(axis=1, keepdims=True))
            caps = formation.caps[order.columns]
            sums = pd.DataFrame(excess.T @ by_date[rows].to_numpy(), columns=weights.columns)
            parts.append(
                sums.assign(
                    stock_id=formation.stocks[order.columns],
                    mean_weight=held.sum(axis=0),
                    n_held=np.count_nonzero(held, axis=0),
                    mean_share=caps.cumsum() / caps.sum(),
                    n_bought=1,
                )
            )
        total = pd.concat(parts).groupby("stock_id", as_index=False).sum().query("n_held > 0")
        return total.assign(
            label=self._labels(total["stock_id"].to_numpy()),
            mean_weight=total["mean_weight"] / total["n_held"],
            mean_share=total["mean_share"] / total["n_bought"],
        )[["stock_id", "label", "mean_weight", "mean_share", *weights]]

    @cached_property
    def _by_size(self) -> StockSource:
        return replace(StockSource.like(self), axis=SIZE)

    @property
    def _periods(self) -> str:
        """The frequency of the holdings. Summed months are made of days."""
        return "monthly" if self.is_compound else "daily"

    @property
    def _reordered(self) -> Reordered:
        grid = self.grid.shares(np.empty(0))
        return self.signals.reordered(self.database, self.axis, self.schedule, self._periods, grid)

    def _valued(self, frequency: str) -> Iterator[Any]:
        return self.signals.valued(self.database, self.axis, self.schedule, frequency)

    def _labels(self, stocks: np.ndarray) -> list[str]:
        labels = dict(self.database.rows("select stock_id, label from stocks"))
        return [labels[stock] for stock in stocks.tolist()]
