"""Put names and sizes to the axis, and find the stocks behind a curve."""

import datetime
from collections.abc import Sequence
from typing import cast

import numpy as np
import pandas as pd

from capaxis._analyses.curves import stacked
from capaxis._analyses.deciles import monthly_deciles
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import Sample, annual_bp
from capaxis._stats.arrays import Array
from capaxis._store.database import Database

_EDGE_FIELDS = ["last_rank", "last_stock", "last_market_cap"]
_CONTRIBUTORS = 20  # for each model
_SINCE_A_MONTH_END = datetime.timedelta(days=62)  # at which every member had a cap


def why_no_stocks(database: Database, sample: Sample) -> str | None:
    if sample.key.is_public:
        return "French's portfolios hold no stock's row. Load a stock panel for those."
    return database.why_no_stock_rows()


def ranking_day(database: Database, sample: Sample) -> datetime.date:
    """The sample's last formation, at which ranks follow caps. Without stocks, its last day."""
    if why_no_stocks(database, sample):
        return sample.period.last
    ((day,),) = database.rows(
        """
        select min(date) from (
            select date, if(forms_daily, date, formation_month) as formed
            from rank_area_daily join intermediate.int_schedule_months as months using (schedule)
            where schedule = ? and axis = ? and date <= ? and month = date_trunc('month', date)
            qualify formed = max(formed) over ()
        )
        """,
        [sample.key.schedule, sample.key.axis, sample.period.last],
    )
    return cast(datetime.date, day)


def edge_stocks(
    database: Database, sample: Sample, edges: Array, day: datetime.date
) -> pd.DataFrame:
    """The rank, name and cap of the stock that closes each bin, on ``day``."""
    key = sample.key
    ranks = None
    if key.is_coarse:
        deciles = monthly_deciles(database, key, Period(day, day))
        ranks = np.cumsum(deciles["n_stocks"].to_numpy()[::-1]).astype(int)
    if why_no_stocks(database, sample):
        return pd.DataFrame({"last_rank": ranks}, index=range(len(edges))).reindex(
            columns=_EDGE_FIELDS
        )

    # The date is a literal parameter, so that the view sorts one day and not the whole history.
    held = database.frame(
        """
        with caps as (
            select stock_id, arg_max(market_cap, date) as market_cap
            from stock_days where date >= $4 and date < $3 group by stock_id
        )
        select
            axis_rank as last_rank,
            coalesce(label, cast(stock_id as varchar)) as last_stock,
            market_cap as last_market_cap,
            cum_share
        from (select * from cap_shares where schedule = $1 and axis = $2 and date = $3)
        left join caps using (stock_id)
        left join stocks using (stock_id)
        order by axis_rank
        """,
        [key.schedule, key.axis, day, day - _SINCE_A_MONTH_END],
    )
    rows = np.searchsorted(held["cum_share"], edges - 1e-12) if ranks is None else ranks - 1
    return held.iloc[np.clip(rows, 0, len(held) - 1)][_EDGE_FIELDS].reset_index(drop=True)


def contributions(database: Database, sample: Sample) -> pd.DataFrame:
    """Each stock's alpha of w_i (R_i - R_M), in bp a year, in a column for each model's number.

    An alpha is a fixed weighting of dates, so one pass over the holdings gives every stock's.
    Across stocks they sum to zero.
    """
    key, numbers = sample.key, range(len(sample.models))
    weights = pd.DataFrame(
        {
            f"model_{number}": sample.design(model).alpha_weights * annual_bp(key.frequency)
            for number, model in enumerate(sample.models)
        }
    )
    database.connection.register("alpha_weights", weights.assign(period=sample.dates))
    period = "date" if key.frequency == "daily" else "date_trunc('month', date)"
    alphas = ", ".join(
        f"sum(weight * (ret - market_return) * model_{n}) as model_{n}" for n in numbers
    )
    return database.frame(
        f"""
        with days as (
            select date, market_return, alpha_weights.*
            from rank_area_daily join alpha_weights on period = {period}
            where schedule = $1 and axis = $2
        ),
        by_stock as (
            select stock_id, avg(weight) as mean_weight, {alphas}
            from intermediate.int_daily_weights join days using (date)
            where schedule = $1 and axis = $2
            group by stock_id
        )
        select coalesce(label, cast(stock_id as varchar)) as label, by_stock.*
        from by_stock left join stocks using (stock_id)
        order by stock_id
        """,
        [key.schedule, key.axis],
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
