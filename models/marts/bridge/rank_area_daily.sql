-- Rank-area return (section 3.2): Y_t = sum of w_i,t * R_i,t * (1/2 - m_i,t)
-- m is the midpoint of a stock's stretch of the axis. Market return (section 3.1): R_M,t = sum of w_i,t * R_i,t

select
    schedule,
    axis,
    date,
    rank_area_return,
    market_return,
    n_stocks
from {{ ref('int_portfolio_days') }}
where {{ is_daily_panel() }}
order by schedule, axis, date
