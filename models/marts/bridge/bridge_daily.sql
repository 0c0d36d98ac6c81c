-- Bridge return (section 3.1): D_t(p) = C_t(p) - s_t(p) * R_M,t
-- The prefix is the fewest whole stocks, from the first, whose weight s reaches p. C is their sum of
-- weight * return, and R_M is the market's return. So D is long the prefix, and short as much of the market.

{{ config(meta={'dated_by': 'date', 'batch_rows': 5000000, 'batch_years': 4, 'batches_at_once': 2}) }}

with
cells as (select * from {{ ref('int_schedule_cells') }} where {{ in_batch('date') }} and {{ is_daily_panel() }}),

prefixes as ({{ spread_over_grid('cells', keys=['schedule', 'axis', 'date']) }})

select
    schedule,
    axis,
    date,
    p,
    realized_share,
    prefix_return,
    prefix_return - realized_share * market_return as bridge_return,
    boundary_stock_id
from prefixes
order by schedule, axis, date, p
