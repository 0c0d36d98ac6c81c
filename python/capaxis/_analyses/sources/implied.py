"""Bridges of portfolios that come without market caps, weighted so as to track the market."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from capaxis._analyses.sources.portfolios import PortfolioSource
from capaxis._analyses.study.bridge import Bridge
from capaxis._analyses.study.period import Period
from capaxis._analyses.wording import listed
from capaxis._doubts import Doubt, Severity
from capaxis._stats.arrays import Array
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.implied_weights import LEAST_TRACKING_R2, ImpliedWeights, implied_weights
from capaxis._store.sorts import US, regional_provider
from capaxis._text import counted
from capaxis.errors import InputError

MAKERS = {"global-q": "Hou, Xue and Zhang's", "osap": "Chen and Zimmermann's", "user": "your"}
_LEAST_WEIGHT = 1e-9


class _Sort(NamedTuple):
    """Returns (T, N), highest bucket first, on the dates on which every portfolio has one."""

    dates: pd.DatetimeIndex
    returns: Array
    positions: Array
    incomplete: pd.DatetimeIndex


@dataclass(frozen=True, kw_only=True)
class ImpliedSource(PortfolioSource):
    """Its weights are fitted on ``fit_dates``, or else on the period that is read."""

    provider: str
    fit_dates: pd.DatetimeIndex | None = field(default=None, compare=False)
    _sorts: dict[str, _Sort] = field(default_factory=dict, compare=False, repr=False)

    def fitted_to(self, dates: pd.DatetimeIndex) -> Self:
        return replace(self, fit_dates=dates)

    def read(self, period: Period) -> Bridge:
        sort = self._sort_returns
        dates = period.holds(sort.dates, self.frequency)
        returns = sort.returns[sort.dates.get_indexer(dates)]
        fit = self._own_fit or self._fit(dates if len(dates) else sort.dates)
        # A bucket without weight has no place in the bridge, but its return is still known.
        within = self._members * np.maximum(fit.weights, np.finfo(float).tiny)[:, None]
        buckets, weights = returns @ (within / within.sum(axis=0)), fit.weights @ self._members
        shares = np.append(0.0, weights.cumsum())
        parts = np.pad((buckets * weights).cumsum(axis=1), [(0, 0), (1, 0)])
        market, shares = parts[:, -1], shares / shares[-1]
        bridge = parts - np.outer(market, shares)
        realized = np.broadcast_to(shares, bridge.shape)
        return Bridge(dates, bridge, realized, bridge @ trapezoid_weights(shares), market, buckets)

    def market(self, period: Period) -> pd.Series:
        return self.read(period).market_by_date

    def bucket_months(self, period: Period) -> pd.DataFrame:
        months = self.database.frame(
            """
            select
                date_trunc('month', date) as month,
                max(position) over () + 1 - position as decile,
                sum(n_stocks) as n_stocks,
                null::double as effective_n_stocks,
                null::double as top_five_share
            from uncapped_portfolios
            where region = ? and axis = ? and frequency = ? and is_complete and date between ? and ?
            group by date, position
            qualify date = min(date) over (partition by month)
            order by month, decile
            """,
            [self.region, self.axis, self.frequency, *period.bounds("monthly")],
        )
        lowest_first = np.diff(self.read(period).realized[:1]).ravel()[::-1]
        return months.assign(cap_share=lowest_first[months["decile"].to_numpy(int) - 1])

    def doubts(self, period: Period) -> list[Doubt]:
        found = super().doubts(period)
        if fit := self._own_fit:
            if fit.tracking_r2 < LEAST_TRACKING_R2:
                short = (
                    f"The portfolios track the market with an R² under {LEAST_TRACKING_R2}, so p "
                    "is no share of market cap."
                )
                more = "The test still holds. One cause is equal weights within portfolios."
                found.append(Doubt("poor_tracking", Severity.WARNING, short, more))
            if min(self.weights) < _LEAST_WEIGHT:
                short = "A bucket's implied weight is zero, so the curve does not see its error."
                found.append(Doubt("no_weight", Severity.WARNING, short))
        if len(lost := period.holds(self._sort_returns.incomplete, self.frequency)):
            periods = counted(len(lost), "day" if self.frequency == "daily" else "month")
            short = f"The sample leaves out {periods} in which some portfolio has no return."
            found.append(Doubt("empty_portfolios", Severity.WARNING, short))
        return found

    def part_of_market(self, period: Period) -> str:
        return "the portfolios at their implied weights"

    @property
    def weights(self) -> list[float]:
        """Each bucket's, the highest first. There are none until it is fitted."""
        return (self._own_fit.weights @ self._members).tolist() if self._own_fit else []

    @property
    def fields(self) -> dict[str, Any]:
        fit = self._own_fit
        return super().fields | ({"tracking_r2": fit.tracking_r2} if fit else {})

    @property
    def provenance(self) -> dict[str, Any]:
        return super().provenance | {"implied_weights": {self.axis: self.weights}}

    @property
    def note(self) -> str:
        if not self._own_fit:
            return ""
        return (
            "The portfolios have no market caps, so their weights are implied: from the highest, "
            f"{listed(f'{weight:.0%}' for weight in self.weights)}, which track the market with an "
            f"R² of {self._own_fit.tracking_r2:.3f}. "
        )

    @property
    def made_with(self) -> str:
        return "sorted portfolios with implied weights"

    @property
    def subject(self) -> str:
        whose = MAKERS.get(self.provider, "the")
        return f"{whose} {self._count} portfolios sorted on {self.axis}, with implied weights"

    @property
    def _sort_returns(self) -> _Sort:
        """Read once, for this source and the copies of it that are fitted."""
        if self.frequency not in self._sorts:
            rows = self.database.connection.execute(
                "select date, position, ret, is_complete from uncapped_portfolios "
                "where region = ? and axis = ? and frequency = ? "
                "order by date, position, second_bucket",
                [self.region, self.axis, self.frequency],
            ).fetchnumpy()
            days, is_complete = np.asarray(rows["date"]), np.asarray(rows["is_complete"])
            dates, incomplete = (
                pd.DatetimeIndex(np.unique(days[each])).as_unit("us")
                for each in (is_complete, ~is_complete)
            )
            if dates.empty:
                raise InputError(
                    f"In no period does every portfolio sorted on {self.axis} have a return, so "
                    "their weights cannot be fitted. Load a sort with fewer buckets."
                )
            returns, positions = (
                np.asarray(rows[name])[is_complete].reshape(len(dates), -1)
                for name in ("ret", "position")
            )
            self._sorts[self.frequency] = _Sort(dates, returns, positions[0], incomplete)
        return self._sorts[self.frequency]

    @property
    def _members(self) -> Array:
        """(N, buckets): 1 where a portfolio is in a bucket. A two-way sort has several in each."""
        return np.asarray(np.eye(self._count)[self._sort_returns.positions - 1])

    @cached_property
    def _own_fit(self) -> ImpliedWeights | None:
        return None if self.fit_dates is None else self._fit(self.fit_dates)

    def _fit(self, dates: pd.DatetimeIndex) -> ImpliedWeights:
        sort, market = self._sort_returns, self._tracked_market().reindex(dates).dropna()
        if len(market) <= len(sort.positions):
            region = "" if self.region == US else f" --region {self.region}"
            raise InputError(
                f"The {len(sort.positions)} portfolios sorted on {self.axis} have no market caps. "
                f"To imply their weights takes more {self.frequency} returns of the market than "
                f"that, and the sample has {len(market)}. Widen the dates, or run `capaxis fetch "
                f"factors{region}` and `capaxis build`."
            )
        return implied_weights(
            sort.returns[sort.dates.get_indexer(market.index)], market.to_numpy()
        )

    def _tracked_market(self) -> pd.Series:
        """The total return of the CAPM's market, or without French's files, of q5's."""
        providers = tuple(regional_provider(name, self.region) for name in ("ff3", "ff5", "q5"))
        rows = self.database.remembered(
            """
            select date, sum(ret) as market, list_position([?, ?, ?], provider) as rank
            from factors
            where rank is not null and frequency = ? and factor in ('mkt_rf', 'rf')
            group by provider, date
            having count(ret) = 2
            qualify rank = min(rank) over ()
            """,
            (*providers, self.frequency),
        )
        return pd.Series(rows["market"].to_numpy(), pd.DatetimeIndex(rows["date"]))
