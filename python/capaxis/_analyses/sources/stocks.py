"""The paper's bridge of single stocks, and the bridge of their size deciles."""

from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import pandas as pd

from capaxis._analyses.inputs.period import Period
from capaxis._analyses.sources import stock_caveats
from capaxis._analyses.sources.base import Query, StoredSource
from capaxis._analyses.sources.grids import SIZE_DECILES, EvenGrid, Grid
from capaxis._analyses.wording import listed, suggestion
from capaxis._store.database import Database
from capaxis._store.schedules import SCHEDULES
from capaxis._store.sorts import REGIONS, SIZE, US

# Formed daily, a user's axis can start or end within a month that the data cover in full.
_COMPLETE_MONTHS = """
    select month from rank_area_monthly where schedule = ? and is_complete
    qualify axis = ? and n_days is not distinct from max(n_days) over (partition by month)
"""


def stock_axes(database: Database) -> list[str]:
    """The axes along which stocks were ordered, size first."""
    rows = database.rows(
        "select axis from rank_area_monthly group by axis order by axis != ?, axis", [SIZE]
    )
    return [axis for (axis,) in rows]


@dataclass(frozen=True, kw_only=True)
class StockSource(StoredSource):
    name: ClassVar[str] = "stocks"
    made_of: ClassVar[str] = "single stocks"

    axis: str
    schedule: str

    @property
    def periods_per_year(self) -> int:
        is_daily = self.frequency == "daily"
        days = self.database.info.days_per_year or 252
        return days if is_daily else super().periods_per_year

    @property
    def grid(self) -> Grid:
        return EvenGrid(int(self.database.info.vars["grid_points"]) - 1)

    def curve_query(self) -> Query:
        table, share = f"bridge_{self.frequency}", f"{self._prefix}realized_share"
        # A summed month has no one share, and release 1.0 did not store a compound month's.
        share = share if share in self.database.columns(table) else "null"
        return self._select(
            f"cast(p * {self.grid.n_points - 1} as integer) as point, {share} as realized_share, "
            f"{self._prefix}bridge_return as bridge_return",
            table,
        )

    def totals_query(self) -> Query:
        return self._select(self._totals, f"rank_area_{self.frequency}")

    def why_missing(self) -> str:
        schedules, axes = self._built_schedules(), stock_axes(self.database)
        if not axes:
            return (
                "No stock's returns are in a bridge here. Run `capaxis load` on CRSP's stock file "
                "from WRDS, or on another panel with --map, that runs past its first month-end; "
                "then `capaxis build`. Without stock data, try `--bridge public-deciles`."
            )
        if "daily" in (self.frequency, self.schedule) and (reason := self.why_no_days()):
            return f"This needs daily returns, but {reason}."
        if self.schedule not in schedules:
            return (
                f"The last build made only {listed(schedules)}, not the {self.schedule} schedule. "
                "Name one of them with --schedule, or add it to the `schedules` setting and run "
                "`capaxis build`."
            )
        if self.axis not in axes:
            return self._why_no_axis(axes)
        return "The bridge has no complete month. Load more dates, or use --frequency daily."

    def why_no_days(self) -> str | None:
        return "the loaded stock data are monthly" if self.database.info.is_monthly_panel else None

    def incomplete_months(self, period: Period) -> list[str]:
        if self.frequency == "daily":
            return []
        months = self.database.rows(
            "select strftime(month, '%Y-%m') from rank_area_monthly "
            f"where schedule = ? and axis = ? and month not in ({_COMPLETE_MONTHS}) "
            "and month between ? and ? order by month",
            [*[self.schedule, self.axis] * 2, *period.bounds("monthly")],
        )
        return [month for (month,) in months]

    @property
    def aggregations(self) -> tuple[str, ...]:
        return ("compound",) if self.why_no_days() else ("sum", "compound")

    def schedules(self) -> list[str]:
        return self._built_schedules()

    def under(self, schedule: str) -> Self:
        return replace(self, schedule=schedule)

    def why_one_schedule(self) -> str:
        return (
            "Only one schedule is built. Add others to the `schedules` setting, and run "
            "`capaxis build`."
        )

    def in_buckets(self) -> StoredSource:
        return StockDeciles(**self._identity)

    def in_stocks(self) -> StoredSource:
        return StockSource(**self._identity)

    def markets(self) -> dict[str, StoredSource]:
        """The paper's cMKT is the whole universe, formed every month."""
        markets: dict[str, StoredSource] = {"cMKT": self._cmkt} if self._cmkt.exists() else {}
        own = self.schedule if self.axis == SIZE else f"{self.schedule} by {self.axis}"
        return markets if self == self._cmkt else markets | {own: self}

    def why_no_stock_rows(self) -> str | None:
        return self.database.why_no_stock_rows()

    def universe_coverage(self, period: Period) -> pd.DataFrame:
        return self.database.frame(
            "from universe_coverage where month_end between ? and ? order by month_end",
            period.bounds("monthly"),
        )

    def axis_coverage(self, period: Period) -> pd.Series | None:
        if self.axis == SIZE:
            return None
        formations = self.database.frame(
            """
            select formation_date, cap_covered from audit.axis_coverage
            where schedule = ? and axis = ?
            qualify formation_date <= ?
                and coalesce(lead(formation_date) over (order by formation_date) > ?, true)
            order by formation_date
            """,
            [self.schedule, self.axis, period.last, period.first],
        )
        return formations.set_index("formation_date")["cap_covered"]

    def audits(self, period: Period) -> pd.DataFrame:
        return self.database.frame(
            """
            select
                schedule,
                axis,
                max(abs(weight_residual)) as max_weight_residual,
                max(abs(recombination_residual)) as max_recombination_residual,
                min(min_share_excess) as min_share_excess,
                avg(mean_share_excess) as mean_share_excess,
                max(max_share_excess) as max_share_excess
            from audit.bridge_identities
            where schedule = ? and axis = ? and date between ? and ?
            group by schedule, axis
            """,
            [self.schedule, self.axis, period.first, period.last],
        )

    def caveats(self, period: Period) -> list[str]:
        found = [
            *stock_caveats.of_universe(self.database, self.schedule, period),
            *stock_caveats.low_coverage(self.axis, self.axis_coverage(period)),
        ]
        if self.frequency == "monthly" and not self.why_no_days():
            found += stock_caveats.missing_days(self.database, self.schedule, self.axis, period)
        return found

    def market_caveats(self) -> list[str]:
        lacks = "cMKT needs the monthly schedule, which the last build left out."
        return [] if self._cmkt.exists() else [lacks]

    def _description(self, with_schedule: bool) -> list[str]:
        return [
            *[f"ordered by {self.axis}"] * (self.axis != SIZE),
            *[SCHEDULES[self.schedule]] * with_schedule,
            *[f"factors of {REGIONS[self.region]}"] * (self.region != US),
        ]

    @property
    def _identity(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def _cmkt(self) -> StoredSource:
        return replace(self.in_stocks(), axis=SIZE, schedule="monthly")

    @property
    def _prefix(self) -> str:
        """The monthly tables hold both aggregations side by side."""
        return "compound_" if self.is_compound else ""

    @property
    def _totals(self) -> str:
        return f"{self._prefix}rank_area_return as rank_area, {self._prefix}market_return as market"

    def _select(self, columns: str, table: str, condition: str = "true") -> Query:
        """This schedule's and axis's rows. Incomplete months are left out."""
        rows = f"{columns} from {table} where schedule = ? and axis = ? and {condition}"
        own: list[object] = [self.schedule, self.axis]
        if self.frequency == "daily":
            return Query(f"select date, {rows}", own)
        return Query(f"select month as date, {rows} and month in ({_COMPLETE_MONTHS})", own * 2)

    def _built_schedules(self) -> list[str]:
        built = self.database.rows("select distinct schedule from rank_area_monthly")
        return [schedule for schedule in SCHEDULES if (schedule,) in built]

    def _why_no_axis(self, built: list[str]) -> str:
        loaded = [source.series.lower() for source in self.database.info.sources]
        if f"axis {self.axis.lower()}" in loaded:
            return (
                f"The axis {self.axis!r} is loaded, but no member of the universe has a value of "
                "it before a formation and under 18 months old. Check that its stock_id column "
                "holds the stock data's identifiers, and that its dates overlap theirs; then load "
                "it again."
            )
        return (
            f"No axis {self.axis!r} is built.{suggestion(self.axis, built)} This warehouse's "
            f"stocks are ordered by {listed(built)}. Add an axis with `capaxis load FILE --axis "
            "NAME`, then `capaxis build`."
        )


@dataclass(frozen=True, kw_only=True)
class StockDeciles(StockSource):
    name: ClassVar[str] = "deciles"
    made_of: ClassVar[str] = "deciles of the stocks"

    @property
    def grid(self) -> Grid:
        return SIZE_DECILES

    @property
    def qualifier(self) -> str:
        return " of the nine-boundary bridge"

    def curve_query(self) -> Query:
        return self._select(
            f"largest_deciles as point, {self._prefix}realized_share as realized_share, "
            f"{self._prefix}bridge_return as bridge_return",
            f"decile_bridge_{self.frequency}",
        )

    def totals_query(self) -> Query:
        return self._select(self._totals, f"decile_bridge_{self.frequency}", "largest_deciles = 0")

    def why_missing(self) -> str:
        if self.axis != SIZE:
            return "Size deciles are ordered by market cap. Drop --axis, or use --bridge stocks."
        if self.schedule == "daily":
            return "Size deciles are not formed daily. Choose another --schedule, such as monthly."
        if not self.in_stocks().exists():
            return super().why_missing()
        return (
            "This market has no size deciles, whose breakpoints need ten members or more on the "
            "exchanges that set them. See `breakpoint_exchanges` in `capaxis settings`."
        )

    def schedules(self) -> list[str]:
        return [schedule for schedule in super().schedules() if schedule != "daily"]

    @property
    def buckets_name(self) -> str:
        is_nyse = "breakpoint_exchanges" not in self.database.columns("size_deciles") or bool(
            self.database.rows("from size_deciles where breakpoint_exchanges = 'nyse' limit 1")
        )
        return f"{'NYSE ' * is_nyse}size deciles, {SCHEDULES[self.schedule]}"

    def bucket_months(self, period: Period) -> pd.DataFrame:
        return self.database.frame(
            "select month, decile, n_stocks, cap_share, effective_n_stocks, top_five_share "
            "from size_deciles where schedule = ? and month between ? and ? order by month, decile",
            [self.schedule, *period.bounds("monthly")],
        )

    def bucket_ranks(self, period: Period) -> pd.Series:
        return self.bucket_months(period)["n_stocks"][::-1].cumsum()

    def _description(self, with_schedule: bool) -> list[str]:
        return ["nine-boundary bridge of size deciles", *super()._description(with_schedule)]
