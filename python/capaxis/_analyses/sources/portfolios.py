"""Bridges of portfolios that French, or the user, has sorted. Each portfolio acts as one stock."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import pandas as pd

from capaxis._analyses.inputs.factors import FRENCH_LIBRARY
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.sources.base import Query, StoredSource
from capaxis._analyses.sources.grids import SIZE_DECILES, BinWords, BucketGrid, Grid
from capaxis._analyses.wording import listed, suggestion
from capaxis._store.database import Database
from capaxis._store.sorts import REGIONS, SIZE, SORTS, US
from capaxis.errors import InputError

_SORTED_MONTHLY = ("momentum", "short_reversal", "long_reversal", "variance", "residual_variance")


def portfolio_axes(database: Database, region: str) -> list[str]:
    """The axes that have portfolios in the region: French's in their usual order, then others."""
    axes = {SIZE} if region == US and _has_size_deciles(database) else set()
    if database.columns("sorted_portfolios"):  # release 1.0 built no such table
        rows = database.rows(
            "select distinct axis from sorted_portfolios where region = ?", [region]
        )
        axes |= {axis for (axis,) in rows}
    return [axis for axis in SORTS if axis in axes] + sorted(axes - set(SORTS))


def portfolios_of(database: Database, axis: str, region: str) -> "PortfolioSource":
    """Daily ones, whether or not they are loaded."""
    is_size_deciles = (axis, region) == (SIZE, US) and (
        _has_size_deciles(database) or SIZE not in portfolio_axes(database, region)
    )
    kind = SizeDeciles if is_size_deciles else PortfolioSource
    schedule = "monthly" if axis in _SORTED_MONTHLY else "annual_jul"
    return kind(
        database=database,
        axis=axis,
        region=region,
        schedule=None if _is_users(database, axis, region) else schedule,
        frequency="daily",
        aggregation="sum",
    )


@dataclass(frozen=True, kw_only=True)
class PortfolioSource(StoredSource):
    """``schedule`` is how often French sorts them. It is None for a user's own."""

    name: ClassVar[str] = "public-deciles"
    made_of: ClassVar[str] = "sorted portfolios"

    axis: str

    @property
    def periods_per_year(self) -> int:
        is_users_days = self.frequency == "daily" and self.schedule is None
        days = self.database.info.days_per_year or 252
        return days if is_users_days else super().periods_per_year

    @cached_property
    def grid(self) -> Grid:
        sql, parameters = self.curve_query()
        ((count,),) = self.database.rows(f"select max(point) from ({sql})", parameters)
        ticks = tuple(str(number) for number in range(count, 0, -1))
        words = BinWords("Portfolio", "in portfolio", f"Portfolio, highest {self._sort} first")
        return BucketGrid(tuple(f"P{tick}" for tick in ticks), ticks, words)

    @property
    def qualifier(self) -> str:
        return f" of {self.buckets_name}"

    @property
    def axis_name(self) -> str:
        """A user's own name for an axis is left as it is."""
        return super().axis_name.replace("_", " ") if self.schedule else self.axis

    @property
    def share_label(self) -> str:
        return f"Cumulative cap share p, from the highest {self._sort}"

    def curve_query(self) -> Query:
        return self._select("n_buckets as point, realized_share, bridge_return")

    def totals_query(self) -> Query:
        return self._select(
            "rank_area_return as rank_area, market_return as market", "n_buckets = 0"
        )

    def exists(self) -> bool:
        return bool(self.database.columns("sorted_portfolio_bridge")) and super().exists()

    def why_missing(self) -> str:
        loaded = portfolio_axes(self.database, self.region)
        if self.axis in loaded:
            other = "monthly" if self.frequency == "daily" else "daily"
            return (
                f"Only {other} returns of the portfolios sorted on {self._sort} are loaded. Use "
                f"--frequency {other}, or load their {self.frequency} file and run `capaxis build`."
            )
        missing = f"No portfolios on the axis {self.axis!r} are loaded for {REGIONS[self.region]}."
        others = f" There are portfolios on {listed(loaded)}." if loaded else ""
        if self.axis in SORTS:
            region = "" if self.region == US else f" --region {self.region}"
            fix = f"Run `capaxis fetch portfolios --axis {self.axis}{region}`"
        else:
            missing += suggestion(self.axis, [*loaded, *SORTS])
            fix = "Load your own with `capaxis load FILE --portfolios AXIS`"
        return f"{missing}{others} {fix}, and then `capaxis build`."

    def why_no_days(self) -> str | None:
        is_monthly_only = not self.at("daily").exists() and self.at("monthly").exists()
        return f"no daily portfolios sorted on {self._sort} are loaded" if is_monthly_only else None

    @property
    def aggregations(self) -> tuple[str, ...]:
        return ("compound",)

    def schedules(self) -> list[str]:
        return []

    def under(self, schedule: str) -> Self:
        if schedule != self.schedule:
            raise InputError(
                f"These portfolios come ready-made, with one schedule, so there is no {schedule} "
                "schedule to choose. Drop --schedule."
            )
        return self

    def why_one_schedule(self) -> str:
        return "These portfolios come ready-made, with one schedule. Others need stock data."

    def in_buckets(self) -> StoredSource:
        return self

    def markets(self) -> dict[str, StoredSource]:
        return {self.name: self}

    @property
    def buckets_name(self) -> str:
        whose = "your" if self.schedule is None else "French's"
        where = "" if self.region == US else f" in {REGIONS[self.region]}"
        return f"{whose} {self.grid.n_points - 1} portfolios sorted on {self._sort}{where}"

    def bucket_months(self, period: Period) -> pd.DataFrame:
        """A daily file's months are described by their first days."""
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
            [*self._key, *period.bounds("monthly")],
        )

    def bucket_ranks(self, period: Period) -> pd.Series | None:
        counts = self.bucket_months(period)["n_stocks"][::-1]
        is_known = len(counts) == self.grid.n_points - 1 and counts.notna().all()
        return counts.cumsum() if is_known else None

    def why_no_stock_rows(self) -> str:
        return "Ready-made portfolios hold no stock's row. Load a stock panel for those."

    def caveats(self, period: Period) -> list[str]:
        return [
            "A bridge of sorted portfolios is coarser than the paper's bridge of stocks. It sees "
            "nothing inside a portfolio, and its market lacks the firms that are in none."
        ]

    def _description(self, with_schedule: bool) -> list[str]:
        return [f"bridge of {self.buckets_name}"]

    @property
    def _sort(self) -> str:
        return SORTS.get(self.axis, self.axis) if self.schedule else self.axis

    @property
    def _key(self) -> list[object]:
        return [self.region, self.axis, self.frequency]

    def _select(self, columns: str, condition: str = "true") -> Query:
        return Query(
            f"select date, {columns} from sorted_portfolio_bridge "
            f"where region = ? and axis = ? and frequency = ? and {condition}",
            self._key,
        )


@dataclass(frozen=True, kw_only=True)
class SizeDeciles(PortfolioSource):
    """French's US size deciles, from the two tables that every release has built."""

    @cached_property
    def grid(self) -> Grid:
        return SIZE_DECILES

    @property
    def qualifier(self) -> str:
        return " of the nine-boundary bridge"

    @property
    def share_label(self) -> str:
        return "Cumulative cap share p"

    def exists(self) -> bool:
        return StoredSource.exists(self)

    def why_missing(self) -> str:
        file = "Portfolios_Formed_on_ME" + "_daily" * self.at("monthly").exists()
        axes = [axis for axis in portfolio_axes(self.database, US) if axis != SIZE]
        return (
            f"Public deciles need French's {self.frequency} size portfolios, which are not loaded. "
            f"Get {file}, from {FRENCH_LIBRARY}. Run `capaxis load` on it, or `capaxis fetch "
            "factors`, and then `capaxis build`."
            + (f" Or choose {listed(axes, 'or')} with --axis." if axes else "")
        )

    @property
    def buckets_name(self) -> str:
        return "French's size deciles"

    def bucket_months(self, period: Period) -> pd.DataFrame:
        return self.database.frame(
            "select month, decile, n_stocks, cap_share, null::double as effective_n_stocks, "
            "null::double as top_five_share from public_size_deciles "
            "where month between ? and ? order by month, decile",
            period.bounds("monthly"),
        )

    def caveats(self, period: Period) -> list[str]:
        return [
            "This is the nine-boundary bridge of French's size deciles, not the paper's bridge of "
            "stocks. It sees nothing inside the top decile."
        ]

    def _description(self, with_schedule: bool) -> list[str]:
        return [f"nine-boundary bridge of {self.buckets_name}"]

    def _select(self, columns: str, condition: str = "true") -> Query:
        return Query(
            f"select date, {columns} "
            "from (select *, largest_deciles as n_buckets from public_decile_bridge) "
            f"where frequency = ? and {condition}",
            [self.frequency],
        )


def _has_size_deciles(database: Database) -> bool:
    return bool(database.rows("from public_decile_bridge limit 1"))


def _is_users(database: Database, axis: str, region: str) -> bool:
    return bool(
        database.columns("sorted_portfolios")
        and database.rows(
            "from sorted_portfolios where region = ? and axis = ? and origin = 'user' limit 1",
            [region, axis],
        )
    )
