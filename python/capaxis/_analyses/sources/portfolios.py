"""Bridges of portfolios that French, or the user, has sorted. Each portfolio acts as one stock."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import pandas as pd

from capaxis._analyses.sources.stored import Query, StoredSource
from capaxis._analyses.study.grids import SIZE_DECILES, BinWords, BucketGrid, Grid
from capaxis._analyses.study.period import US_DAYS_PER_YEAR, Period, days_in_a_year
from capaxis._analyses.study.source import Form
from capaxis._analyses.wording import listed_briefly, suggestion
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import Database
from capaxis._store.sorts import REGIONS, SIZE, SORTS, US
from capaxis.errors import InputError

SORTED_MONTHLY = ("momentum", "short_reversal", "long_reversal", "variance", "residual_variance")


def sorts_in(database: Database, region: str) -> pd.DataFrame:
    """Each axis's sets of portfolios, by frequency. Those with caps have no ``provider``."""
    return database.remembered(
        """
        select
            axis, frequency, max(position) as n_buckets, bool_or(origin = 'user') as is_users,
            null as provider, null as category
        from sorted_portfolios where region = $1 group by all
        union all
        select axis, frequency, max(position), provider = 'user', provider, any_value(category)
        from uncapped_portfolios where region = $1 group by axis, frequency, provider
        order by axis, frequency desc
        """,
        (region,),
    )


def portfolio_axes(database: Database, region: str) -> list[str]:
    """The axes that have portfolios in the region: French's in their usual order, then others."""
    axes = set(sorts_in(database, region)["axis"])
    return [axis for axis in SORTS if axis in axes] + sorted(axes - set(SORTS))


@dataclass(frozen=True, kw_only=True)
class PortfolioSource(StoredSource):
    """``schedule`` is how often French sorts them. It is None for a user's own."""

    name: ClassVar[str] = "public-deciles"
    made_of: ClassVar[str] = "sorted portfolios"

    counts: dict[str, int]
    """How many portfolios there are, at each frequency that is loaded."""

    @property
    def forms(self) -> Sequence[Form]:
        ways = {"daily": "sum", "monthly": "compound"}
        return [Form(self.schedule, frequency, ways[frequency]) for frequency in self.counts]

    @cached_property
    def grid(self) -> Grid:
        if self._is_size_deciles:
            return SIZE_DECILES
        ticks = tuple(str(number) for number in range(self._count, 0, -1))
        words = BinWords("Portfolio", "in portfolio", f"Portfolio, highest {self._sort} first")
        return BucketGrid(tuple(f"P{tick}" for tick in ticks), ticks, words)

    def doubts(self, period: Period) -> list[Doubt]:
        if self._is_size_deciles:
            text = (
                "This is the nine-boundary bridge of French's size deciles, not the paper's bridge "
                "of stocks. It sees nothing inside the top decile."
            )
        else:
            text = (
                "A bridge of sorted portfolios is coarser than the paper's bridge of stocks. It "
                "sees nothing inside a portfolio, and its market lacks the firms that are in none."
            )
        return [*super().doubts(period), Doubt.from_text("coarse_bridge", Severity.NOTE, text)]

    def why_missing(self) -> str:
        if self.counts:
            return (
                f"Only {self.frequencies[0]} returns of the portfolios sorted on {self._sort} are "
                f"loaded, and this needs {self.frequency} ones. For those, load their "
                f"{self.frequency} file and run `capaxis build`."
            )
        loaded = portfolio_axes(self.database, self.region)
        missing = (
            f"No portfolios on the axis {self.axis_name!r} are loaded for {REGIONS[self.region]}."
        )
        others = f" With --axis, you can choose {listed_briefly(loaded, 15)}." if loaded else ""
        if self.axis in SORTS:
            region = "" if self.region == US else f" --region {self.region}"
            fix = f"Run `capaxis fetch portfolios --axis {self.axis}{region}`"
        else:
            missing += suggestion(self.axis, [*loaded, *SORTS])
            fix = "Load your own with `capaxis load FILE --portfolios AXIS`"
        return f"{missing} {fix}, and then `capaxis build`.{others}"

    def under(self, schedule: str) -> Self:
        if schedule != self.schedule:
            raise InputError(
                f"These portfolios come ready-made, with one schedule, so there is no {schedule} "
                "schedule to choose. Drop --schedule."
            )
        return self

    @property
    def axis_name(self) -> str:
        """A user's own name for an axis is left as it is."""
        is_frenchs = self.schedule and self.axis in SORTS
        return super().axis_name.replace("_", " ") if is_frenchs else self.axis

    @property
    def share_label(self) -> str:
        order = "" if self._is_size_deciles else f", from the highest {self._sort}"
        return f"Cumulative cap share p{order}"

    @property
    def subject(self) -> str:
        if self._is_size_deciles:
            return "French's size deciles"
        whose = "your" if self.schedule is None else "French's"
        where = "" if self.region == US else f" in {REGIONS[self.region]}"
        return f"{whose} {self._count} portfolios sorted on {self._sort}{where}"

    @property
    def buckets_name(self) -> str:
        return self.subject

    def bucket_months(self, period: Period) -> pd.DataFrame:
        """Only a monthly file counts the firms. A daily one's months are as their first days."""
        frequency = "monthly" if self.counts.get("monthly") == self._count else "daily"
        return self.database.frame(
            """
            select
                date_trunc('month', date) as month,
                max(position) over () + 1 - position as decile,
                n_stocks,
                weight as cap_share,
                null::double as effective_n_stocks,
                null::double as top_five_share
            from sorted_portfolios
            where region = ? and axis = ? and frequency = ? and date between ? and ?
            qualify date = min(date) over (partition by month)
            order by month, decile
            """,
            [self.region, self.axis, frequency, *period.bounds("monthly")],
        )

    @cached_property
    def days_per_year(self) -> int:
        """The setting is about the warehouse's own market, which French's US files are not."""
        is_frenchs_us = self.schedule and self.region == US
        return US_DAYS_PER_YEAR if is_frenchs_us else super().days_per_year

    @property
    def _count(self) -> int:
        return self.counts.get(self.frequency) or max(self.counts.values(), default=0)

    @property
    def _is_size_deciles(self) -> bool:
        return bool(self.schedule) and (self.axis, self.region, self._count) == (SIZE, US, 10)

    @property
    def _sort(self) -> str:
        return SORTS.get(self.axis, self.axis) if self.schedule else self.axis

    def _counted_days(self) -> int:
        return days_in_a_year(pd.DatetimeIndex(self.market(Period()).index))

    def _cells(self) -> Query:
        return self._select("n_buckets as point, realized_share, bridge_return")

    def _totals(self) -> Query:
        columns = "rank_area_return as rank_area, market_return as market"
        return self._select(columns, "n_buckets = 0")

    def _select(self, columns: str, condition: str = "true") -> Query:
        return Query(
            f"select date, {columns} from sorted_portfolio_bridge "
            f"where region = ? and axis = ? and frequency = ? and {condition}",
            [self.region, self.axis, self.frequency],
        )
