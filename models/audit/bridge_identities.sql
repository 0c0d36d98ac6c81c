-- What must hold of every bridge (sections 3.1 and 4.4): weights sum to one, D(0) = D(1) = 0, s(p) >= p,
-- and the prefix's and the tail's returns add up to the market's.

{{ config(meta={'dated_by': 'date', 'batch_rows': 'all'}) }}

with
points as (
    select schedule, axis, date, p, realized_share, bridge_return from {{ ref('bridge_daily') }}
    union all
    select
        schedule,
        axis,
        last_day(month) as date,
        p,
        compound_realized_share as realized_share,
        compound_bridge_return as bridge_return
    from {{ ref('bridge_monthly') }}
    where {{ is_monthly_panel() }}
),

grids as (
    select
        schedule,
        axis,
        date,
        count(*) as n_points,
        avg(p) as mean_p,
        max(case when p in (0, 1) then abs(bridge_return) + abs(realized_share - p) end) as closure_residual,
        {% for statistic, name in [('min', 'min'), ('max', 'max'), ('avg', 'mean')] -%}
            {{ statistic }}(case when p > 0 and p < 1 then realized_share - p end) as {{ name }}_share_excess,
        {% endfor -%}
        count(*) - count(bridge_return) as n_nulls
    from points
    where {{ in_batch('date') }}
    group by schedule, axis, date
)

select
    schedule,
    axis,
    date,
    portfolios.weight_residual,
    portfolios.recombination_residual,
    portfolios.is_in_order,
    grids.closure_residual,
    grids.min_share_excess,
    grids.max_share_excess,
    grids.mean_share_excess,
    grids.n_points,
    grids.mean_p,
    grids.n_nulls
from {{ ref('int_portfolio_days') }} as portfolios
left join grids using (schedule, axis, date)
where {{ in_batch('date') }}
