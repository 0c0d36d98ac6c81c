"""The paper's bridge of single stocks, and the bridge of their size deciles."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import ClassVar, Self

import pandas as pd

from capaxis._analyses.sources import findings, stock_doubts
from capaxis._analyses.sources.holdings import StoredHoldings
from capaxis._analyses.sources.stored import Query, StoredSource
from capaxis._analyses.study.bridge import Bridge
from capaxis._analyses.study.grids import SIZE_DECILES, FixedGrid, Grid
from capaxis._analyses.study.period import US_DAYS_PER_YEAR, Period, days_in_a_year
from capaxis._analyses.study.source import FalseReturn, Form, Holdings
from capaxis._analyses.wording import listed, suggestion
from capaxis._doubts import Doubt
from capaxis._store.database import Database
from capaxis._store.schedules import SCHEDULES
from capaxis._store.sorts import REGIONS, SIZE, US
from capaxis.errors import InputError

# Formed daily, a user's axis can start or end within a month that the data cover in full.
_COMPLETE_MONTHS = """
    select schedule, axis, month from rank_area_monthly where is_complete
    qualify n_days is not distinct from max(n_days) over (partition by schedule, month)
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
    _monthly_table: ClassVar[str] = "rank_area_monthly"

    schedule: str

    @classmethod
    def like(cls, other: "StockSource") -> Self:
        return cls(**{field.name: getattr(other, field.name) for field in fields(cls)})

    @cached_property
    def forms(self) -> Sequence[Form]:
        built = self.database.rows(
            f"select schedule, count(complete.month) > 0 from {self._monthly_table} left join "
            f"({_COMPLETE_MONTHS}) as complete using (schedule, axis, month) where axis = ? "
            "group by schedule",
            [self.axis],
        )
        has_days = not self.database.info.is_monthly_panel
        return [
            Form(schedule, *way)
            for schedule, has_months in built
            for way, is_there in {
                ("daily", "sum"): has_days,
                ("monthly", "compound"): has_months,
                ("monthly", "sum"): has_days and has_months,
            }.items()
            if is_there
        ]

    @cached_property
    def grid(self) -> Grid:
        return FixedGrid.even(int(self.database.info.vars["grid_points"]))

    def read(self, period: Period) -> Bridge:
        stock_doubts.require_an_order(self.axis_name, self.coverage(period))
        return super().read(period)

    def doubts(self, period: Period) -> list[Doubt]:
        database, bearing = self.database, self.bearing
        found = [
            *super().doubts(period),
            *findings.doubts(database, period, bearing),
            *stock_doubts.early_start(database, period),
            *stock_doubts.of_coverage(self.axis_name, self.coverage(period)),
        ]
        if self.frequency == "monthly" and "daily" in self.frequencies:
            found += stock_doubts.missing_days(database, bearing, period)
        return found

    def false_returns(self) -> list[FalseReturn]:
        return findings.false_returns(self.database, self.bearing)

    @property
    def bearing(self) -> findings.Bearing:
        return findings.Bearing(self.schedule, self.axis)

    def coverage(self, period: Period) -> pd.DataFrame | None:
        if self.axis == SIZE:
            return None
        formations = self.database.frame(
            """
            select formation_date, cap_covered, tied_share, n_values from audit.axis_coverage
            where schedule = ? and axis = ?
            qualify formation_date <= ?
                and coalesce(lead(formation_date) over (order by formation_date) > ?, true)
            order by formation_date
            """,
            [self.schedule, self.axis, period.last, period.first],
        )
        return formations.set_index("formation_date")

    def holdings(self) -> Holdings:
        if reason := self.database.why_no_stock_rows():
            raise InputError(reason)
        return StoredHoldings(self)

    def incomplete_months(self, period: Period) -> list[str]:
        if self.frequency == "daily":
            return []
        months = self.database.rows(
            "select strftime(month, '%Y-%m') from rank_area_monthly "
            f"anti join ({_COMPLETE_MONTHS}) using (schedule, axis, month) "
            "where schedule = ? and axis = ? and month between ? and ? order by month",
            [self.schedule, self.axis, *period.bounds("monthly")],
        )
        return [month for (month,) in months]

    def why_missing(self) -> str:
        axes = stock_axes(self.database)
        if not axes:
            return (
                "No stock's returns are in a bridge here. Run `capaxis load` on CRSP's stock file "
                "from WRDS, or on another panel with --map, that runs past its first month-end; "
                "then `capaxis build`. For free data, run `capaxis fetch portfolios`."
            )
        if "daily" in (self.frequency, self.schedule) and self.database.info.is_monthly_panel:
            return "This needs daily returns, but the loaded stock data are monthly."
        if self.axis not in axes:
            return self._why_no_axis(axes)
        if self.schedules and self.schedule not in self.schedules:
            return (
                f"The last build made only {listed(self.schedules)}, not the {self.schedule} "
                "schedule. Name one of them with --schedule, or add it to the `schedules` setting "
                "and run `capaxis build`."
            )
        return "The bridge has no complete month. Load more dates, or use --frequency daily."

    @property
    def axis_name(self) -> str:
        """An earlier release let a characteristic be called "size"."""
        return "your axis size" if self.axis == "size" else super().axis_name

    @property
    def subject(self) -> str:
        return f"stocks by {self.axis_name}{self._whose_factors}"

    @property
    def _whose_factors(self) -> str:
        return "" if self.region == US else f" (factors of {REGIONS[self.region]})"

    def _counted_days(self) -> int:
        if self.database.info.is_crsp:
            return US_DAYS_PER_YEAR
        dates = self.database.frame("select date from intermediate.int_calendar order by date")
        return days_in_a_year(pd.DatetimeIndex(dates["date"]))

    def _cells(self) -> Query:
        share = "null" if self.is_summed else f"{self._prefix}realized_share"
        return self._select(
            f"cast(p * {len(self.grid) - 1} as integer) as point, {share} as realized_share, "
            f"{self._prefix}bridge_return as bridge_return",
            f"bridge_{self.frequency}",
        )

    def _totals(self) -> Query:
        return self._select(self._total_columns, f"rank_area_{self.frequency}")

    @property
    def _prefix(self) -> str:
        """The monthly tables hold both aggregations side by side."""
        return "compound_" if self.is_compound else ""

    @property
    def _total_columns(self) -> str:
        return f"{self._prefix}rank_area_return as rank_area, {self._prefix}market_return as market"

    def _select(self, columns: str, table: str, condition: str = "true") -> Query:
        """This schedule's and axis's rows. Incomplete months are left out."""
        if self.frequency == "daily":
            rows = f"date, {columns} from {table}"
        else:
            complete = f"semi join ({_COMPLETE_MONTHS}) using (schedule, axis, month)"
            rows = f"month as date, {columns} from {table} {complete}"
        return Query(
            f"select {rows} where schedule = ? and axis = ? and {condition}",
            [self.schedule, self.axis],
        )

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
    _monthly_table: ClassVar[str] = "decile_bridge_monthly"

    @cached_property
    def grid(self) -> Grid:
        return SIZE_DECILES

    def why_missing(self) -> str:
        if self.axis != SIZE:
            return "Size deciles are ordered by market cap. Drop --axis, or use --bridge stocks."
        if self.schedule == "daily":
            return "Size deciles are not formed daily. Choose another --schedule, such as monthly."
        if not (stocks := StockSource.like(self)).exists:
            return stocks.why_missing()
        return (
            "This market has no size deciles, whose breakpoints need ten members or more on the "
            "exchanges that set them. See `breakpoint_exchanges` in `capaxis settings`."
        )

    @property
    def subject(self) -> str:
        return f"size deciles of the stocks{self._whose_factors}"

    @property
    def buckets_name(self) -> str:
        nyse = self.database.rows("from size_deciles where breakpoint_exchanges = 'nyse' limit 1")
        return f"{'NYSE ' * len(nyse)}size deciles, {SCHEDULES[self.schedule]}"

    def bucket_months(self, period: Period) -> pd.DataFrame:
        return self.database.frame(
            "select month, decile, n_stocks, cap_share, effective_n_stocks, top_five_share "
            "from size_deciles where schedule = ? and month between ? and ? order by month, decile",
            [self.schedule, *period.bounds("monthly")],
        )

    def _cells(self) -> Query:
        return self._select(
            f"largest_deciles as point, {self._prefix}realized_share as realized_share, "
            f"{self._prefix}bridge_return as bridge_return",
            f"decile_bridge_{self.frequency}",
        )

    def _totals(self) -> Query:
        table = f"decile_bridge_{self.frequency}"
        return self._select(self._total_columns, table, "largest_deciles = 0")
