"""The stocks behind a stored bridge: their order, and each one's part in an alpha."""

import datetime
from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.sources.stored import StoredSource
from capaxis._analyses.study.period import Period, month_of

_SINCE_A_MONTH_END = datetime.timedelta(days=62)  # at which every member had a cap
_COMPOUND_WEIGHTS = "intermediate.int_compound_weights"

# The dates are plain parameters, so that the views sort one day and not the whole history.
_HELD_ON_A_DAY = """
    select stock_id, axis_rank, cum_share, market_cap
    from (from cap_shares where schedule = $1 and axis = $2 and date = $3)
    left join (
        select stock_id, arg_max(market_cap, date) as market_cap
        from stock_days where date >= $4 and date < $3 group by stock_id
    ) using (stock_id)
"""
_HELD_IN_A_MONTH = f"""
    select
        stock_id,
        row_number() over in_order as axis_rank,
        sum(weight) over in_order as cum_share,
        market_cap
    from (from {_COMPOUND_WEIGHTS} where schedule = $1 and axis = $2 and month = $3)
    left join (
        select stock_id, arg_max(market_cap, month_end) as market_cap
        from universe where month_end >= $4 and month_end < $3 group by stock_id
    ) using (stock_id)
    window in_order as (order by formation_rank)
"""
_PLACES = """
    select stock_id, avg(cum_share) as mean_share from (
        select stock_id, sum(formation_cap) over (formation order by formation_rank)
            / sum(formation_cap) over formation as cum_share
        from intermediate.int_formation_ranks
        semi join (
            from intermediate.int_schedule_months where schedule = $1 and month between $3 and $4
        ) using (formation_month)
        where axis = $2
        window formation as (partition by formation_month)
    )
    group by stock_id
"""
# `int_daily_weights`, for a schedule that holds. Choosing its positions first saves half the time.
_HELD_WEIGHTS = """(
    with positions as materialized (
        select month, stock_id, opening_holding
        from intermediate.int_monthly_positions
        join intermediate.int_schedule_months using (formation_month, month)
        where schedule = $1 and axis = $2
    )
    select date, stock_id, opening_holding * growth_in_month / total_holding as weight, ret
    from intermediate.int_stock_days
    join positions using (stock_id, month)
    join (
        select date, total_holding from intermediate.int_portfolio_days
        where schedule = $1 and axis = $2
    ) using (date)
    where growth_in_month > 0
)"""
_LABEL = "coalesce(label, cast(stock_id as varchar)) as label"


@dataclass(frozen=True)
class StoredHoldings:
    source: StoredSource

    def at_last_formation(self, period: Period) -> tuple[datetime.date, pd.DataFrame]:
        source, has_days = self.source, "daily" in self.source.frequencies
        months = "(select schedule, axis, month as date from rank_area_monthly)"
        ((day,),) = source.database.rows(
            f"""
            select min(date) from (
                select date, if(forms_daily, date, formation_month) as formed
                from {"rank_area_daily" if has_days else months}
                join intermediate.int_schedule_months as months using (schedule)
                where schedule = ? and axis = ? and date <= ? and month = date_trunc('month', date)
                qualify formed = max(formed) over ()
            )
            """,
            [source.schedule, source.axis, period.last],
        )
        return day, source.database.frame(
            f"select {_LABEL}, market_cap, cum_share "
            f"from ({_HELD_ON_A_DAY if has_days else _HELD_IN_A_MONTH}) "
            "left join stocks using (stock_id) order by axis_rank",
            [source.schedule, source.axis, day, day - _SINCE_A_MONTH_END],
        )

    def contributions(self, weights: pd.DataFrame) -> pd.DataFrame:
        source = self.source
        held, market, own = _HELD_WEIGHTS, source.at("daily"), "where schedule = $1 and axis = $2"
        if source.is_compound:
            held, market = f"(select *, month as date from {_COMPOUND_WEIGHTS} {own})", source
        elif source.schedule == "daily":
            held = f"(from intermediate.int_daily_weights {own})"
        period = Period.spanning(weights.index, source.frequency)
        returns = market.market(period)
        by_date = weights.reindex(returns.index if market == source else month_of(returns.index))
        periods = by_date.assign(date=returns.index, market=returns.to_numpy()).dropna()
        source.database.connection.register("periods", periods)
        sums = ", ".join(f"sum(weight * (ret - market) * {name}) as {name}" for name in weights)
        return source.database.frame(
            f"""
            select {_LABEL}, by_stock.*, mean_share from (
                select stock_id, avg(weight) as mean_weight, {sums}
                from {held} join (select * replace (date::date as date) from periods) using (date)
                group by stock_id
            ) as by_stock
            left join ({_PLACES}) using (stock_id)
            left join stocks using (stock_id)
            order by stock_id
            """,
            [source.schedule, source.axis, *period.bounds("monthly")],
        )
