select
    schedule,
    axis,
    date,
    rank_area_return,
    market_return,
    n_stocks
from {{ ref('int_portfolio_days') }}
order by schedule, axis, date
