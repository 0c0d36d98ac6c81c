"""The warehouse's tables, as the literal implementation computes them."""

from collections import defaultdict
from functools import cached_property
from itertools import groupby
from math import fsum

import pandas as pd

from support import literal_bridge as equations
from support.literal_days import StockDay, stock_days
from support.literal_factors import panel_factors
from support.literal_holdings import FORMATION_MONTHS, holdings
from support.literal_universe import BaseStock, Screens, universe

KEY = ["schedule", "axis"]


class LiteralTables:
    """One attribute for each table. ``axes`` maps a name to rows of stock_id, date and value."""

    def __init__(
        self, panel, axes=None, *, schedules=tuple(FORMATION_MONTHS), grid_points=201, **screens
    ):
        self._days = stock_days(panel)
        self._universe = universe(self._days, Screens(**screens))
        self._grid = [step / (grid_points - 1) for step in range(grid_points)]
        characteristics = {"market_cap": None}
        for name, rows in (axes or {}).items():
            characteristics[name] = defaultdict(dict)
            for row in rows.itertuples():
                characteristics[name][row.stock_id][row.date] = row.value
        self._axes = {name: characteristics[name] for name in axes or {}}
        self._holdings = {
            (schedule, axis): holdings(self._days, self._universe, schedule, characteristic)
            for schedule in schedules
            for axis, characteristic in characteristics.items()
        }

    @cached_property
    def stock_days(self):
        table = _flatten(self._days, ["date", "stock_id", *StockDay._fields])
        return table.drop(columns=["exchange", "is_eligible"])

    @cached_property
    def universe(self):
        return _flatten(self._universe, ["month_end", "stock_id", *BaseStock._fields])

    @cached_property
    def universe_coverage(self):
        rows, incumbents = [], set()
        for month_end, base in self._universe.items():
            kept = {stock: row for stock, row in base.items() if row.is_member}
            rows.append(
                {
                    "month_end": month_end,
                    "n_base_stocks": len(base),
                    "n_members": len(kept),
                    "stocks_kept": len(kept) / len(base),
                    "cap_kept": _total(kept, "market_cap") / _total(base, "market_cap"),
                    "dollar_volume_kept": _total(kept, "adv") / _total(base, "adv"),
                    "n_entries": len(kept.keys() - incumbents),
                    "n_exits": len(incumbents - kept.keys()),
                }
            )
            incumbents = set(kept)
        return pd.DataFrame(rows)

    @cached_property
    def cap_shares(self):
        table = _table(
            self._by_day(), lambda held: (h[:3] for h in held), "date stock_id weight ret"
        )
        by_day = table.groupby([*KEY, "date"])
        table["axis_rank"] = by_day.cumcount() + 1
        table["cum_share"] = by_day.weight.cumsum()
        return table.assign(mid_share=table.cum_share - table.weight / 2)

    @cached_property
    def bridge_daily(self):
        return self._bridges(self._by_day(), "date")

    @cached_property
    def rank_area_daily(self):
        return _rank_areas(self._by_day(), "date")

    @cached_property
    def bridge_monthly(self):
        summed = _by_month(self.bridge_daily, "p").agg(
            bridge_return=("bridge_return", "sum"), n_days=("date", "size")
        )
        compound = self._bridges(self._compounded(), "month")
        return _with_compound(summed, compound, "bridge_return", "realized_share")

    @cached_property
    def rank_area_monthly(self):
        summed = _by_month(self.rank_area_daily).agg(**_MONTHLY_RANK_AREA)
        compound = _rank_areas(self._compounded(), "month")
        return _with_compound(summed, compound, "rank_area_return", "market_return")

    @cached_property
    def size_deciles(self):
        columns = "month decile n_stocks cap_share effective_n_stocks top_five_share"
        return _table(_having_deciles(self._compounded()), equations.concentration, columns)

    @cached_property
    def decile_bridge_daily(self):
        return _decile_bridges(self._by_day(), "date")

    @cached_property
    def decile_bridge_monthly(self):
        summed = _by_month(self.decile_bridge_daily, "largest_deciles").agg(
            realized_share=("realized_share", "mean"),
            bridge_return=("bridge_return", "sum"),
            **_MONTHLY_RANK_AREA,
        )
        columns = ["realized_share", "bridge_return", "rank_area_return", "market_return"]
        return _with_compound(summed, _decile_bridges(self._compounded(), "month"), *columns)

    @cached_property
    def panel_factors(self):
        last_day = pd.Timestamp(max(self._days))
        months = {day.replace(day=1) for day in self._days}
        if (last_day + pd.offsets.BDay()).month == last_day.month:
            months.remove(max(months))
        return panel_factors(self._days, self._universe, self._axes, months)

    def _by_day(self):
        for key, by_day in self._holdings.items():
            yield from (((*key, day), held) for day, held in by_day.items() if held)

    def _compounded(self):
        for key, by_day in self._holdings.items():
            for month, dates in groupby(by_day, lambda day: day.replace(day=1)):
                dates = list(dates)
                if held := by_day[dates[0]]:
                    yield (*key, month), equations.compounded(held, [self._days[d] for d in dates])

    def _bridges(self, periods, period):
        columns = f"{period} p realized_share prefix_return bridge_return boundary_stock_id"
        return _table(
            periods,
            lambda held: equations.bridge(equations.ties_together(held), self._grid),
            columns,
        )


_MONTHLY_RANK_AREA = {
    "rank_area_return": ("rank_area_return", "sum"),
    "market_return": ("market_return", lambda returns: (1 + returns).prod() - 1),
    "n_days": ("date", "size"),
}


def _table(periods, rows_of, columns):
    rows = [(*key, *row) for key, held in periods for row in rows_of(held)]
    return pd.DataFrame(rows, columns=KEY + columns.split())


def _flatten(by_date, columns):
    rows = [(day, stock, *row) for day, stocks in by_date.items() for stock, row in stocks.items()]
    return pd.DataFrame(rows, columns=columns)


def _total(stocks, field):
    return fsum(getattr(row, field) or 0 for row in stocks.values())


def _rank_areas(periods, period):
    def row(held):
        area = equations.rank_area_return(equations.ties_together(held))
        yield area, equations.market_return(held), len(held)

    return _table(periods, row, f"{period} rank_area_return market_return n_stocks")


def _having_deciles(periods):
    """The warehouse keeps deciles for the cap axis, under the schedules that hold positions."""
    for (schedule, axis, period), held in periods:
        if schedule != "daily" and axis == "market_cap" and held[0].decile:
            yield (schedule, axis, period), held


def _decile_bridges(periods, period):
    def rows(held):
        deciles = equations.as_deciles(held)
        whole = equations.rank_area_return(deciles), equations.market_return(deciles)
        return (row + whole for row in equations.decile_bridge(deciles))

    columns = "realized_share prefix_return bridge_return rank_area_return market_return"
    return _table(_having_deciles(periods), rows, f"{period} largest_deciles {columns}")


def _by_month(daily, *within):
    months = {day: day.replace(day=1) for day in daily.date.unique()}
    return daily.assign(month=daily.date.map(months)).groupby([*KEY, "month", *within])


def _with_compound(summed, compound, *columns):
    compound = compound.set_index(summed.index.names)[list(columns)]
    return summed.join(compound.add_prefix("compound_")).reset_index()
