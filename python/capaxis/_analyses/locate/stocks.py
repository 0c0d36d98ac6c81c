"""Put names and sizes to the axis, and find the stocks behind a curve."""

import datetime
from collections.abc import Sequence
from typing import cast

import numpy as np
import pandas as pd

from capaxis._analyses.curves import stacked
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.sources.base import StoredSource
from capaxis._stats.arrays import Array

_EDGE_FIELDS = ["last_rank", "last_stock", "last_market_cap"]
_CONTRIBUTORS = 20  # for each model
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


def ranking_day(source: StoredSource, period: Period) -> datetime.date:
    """The period's last formation, at which ranks follow caps. Without stocks, its last day."""
    if source.why_no_stock_rows():
        return period.last
    dates = "rank_area_daily"
    if source.why_no_days():
        dates = "(select schedule, axis, month as date from rank_area_monthly)"
    ((day,),) = source.database.rows(
        f"""
        select min(date) from (
            select date, if(forms_daily, date, formation_month) as formed
            from {dates} join intermediate.int_schedule_months as months using (schedule)
            where schedule = ? and axis = ? and date <= ? and month = date_trunc('month', date)
            qualify formed = max(formed) over ()
        )
        """,
        [source.schedule, source.axis, period.last],
    )
    return cast(datetime.date, day)


def edge_stocks(source: StoredSource, edges: Array, day: datetime.date) -> pd.DataFrame:
    """The rank, name and cap of the stock that closes each bin, on ``day``."""
    counts = source.bucket_ranks(Period(day, day))
    ranks = None if counts is None else counts.to_numpy(dtype=int)
    if source.why_no_stock_rows():
        known = pd.DataFrame({"last_rank": ranks}, index=range(len(edges)))
        return known.reindex(columns=_EDGE_FIELDS)
    held = source.database.frame(
        f"""
        select
            axis_rank as last_rank,
            coalesce(label, cast(stock_id as varchar)) as last_stock,
            market_cap as last_market_cap,
            cum_share
        from ({_HELD_IN_A_MONTH if source.why_no_days() else _HELD_ON_A_DAY})
        left join stocks using (stock_id)
        order by axis_rank
        """,
        [source.schedule, source.axis, day, day - _SINCE_A_MONTH_END],
    )
    rows = np.searchsorted(held["cum_share"], edges - 1e-12) if ranks is None else ranks - 1
    return held.iloc[np.clip(rows, 0, len(held) - 1)][_EDGE_FIELDS].reset_index(drop=True)


def why_no_contributions(source: StoredSource) -> str | None:
    if reason := source.why_no_stock_rows():
        return f"Market caps and contributing stocks need stock data. {reason}"
    if source.is_compound and not source.database.columns(_COMPOUND_WEIGHTS):
        return "Contributing stocks of compound months need a newer build. Run `capaxis build`."
    return None


def contributions(source: StoredSource, sample: Sample) -> pd.DataFrame:
    """Each stock's alpha of w_i (R_i - R_M), in bp a year, in a column for each model's number.

    An alpha is a fixed weighting of dates, so one pass over the holdings gives every stock's.
    Across stocks they sum to zero.
    """
    database, numbers = source.database, range(len(sample.models))
    weights = pd.DataFrame(
        {
            f"model_{number}": sample.design(model).alpha_weights * source.annual_bp
            for number, model in enumerate(sample.models)
        }
    )
    database.connection.register("alpha_weights", weights.assign(period=sample.dates))
    held, market = "intermediate.int_daily_weights", source.at("daily").totals_query()
    if source.is_compound:
        held, market = f"(select *, month as date from {_COMPOUND_WEIGHTS})", source.totals_query()
    period = "date" if source.frequency == "daily" else "date_trunc('month', date)"
    alphas = ", ".join(f"sum(weight * (ret - market) * model_{n}) as model_{n}" for n in numbers)
    return database.frame(
        f"""
        with periods as (
            select date, market, alpha_weights.*
            from ({market.sql}) join alpha_weights on period = {period}
        ),
        by_stock as (
            select stock_id, avg(weight) as mean_weight, {alphas}
            from {held} join periods using (date)
            where schedule = ? and axis = ?
            group by stock_id
        )
        select coalesce(label, cast(stock_id as varchar)) as label, by_stock.*
        from by_stock left join stocks using (stock_id)
        order by stock_id
        """,
        [*market.parameters, source.schedule, source.axis],
    )


def largest_contributors(by_stock: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """For each model, the stocks with the largest alphas of either sign."""
    frames = []
    for number, model in enumerate(models):
        own = by_stock[["stock_id", "label", "mean_weight"]].assign(
            model=model, alpha_bp=by_stock[f"model_{number}"]
        )
        frames.append(own.loc[own["alpha_bp"].abs().nlargest(_CONTRIBUTORS).index])
    return stacked(frames, first="model")
