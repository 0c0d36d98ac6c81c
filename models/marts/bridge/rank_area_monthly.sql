-- Monthly rank-area and market returns, in two ways. A monthly panel has only the second.
--   Summed (section 4.3):         Y_m = sum of Y_t, and R_M,m = product of (1 + R_M,t) - 1, over the month's days
--   Compound (not in the paper):  Y and R_M of section 3, with the month as one period

with
summed as (
    select
        schedule,
        axis,
        {{ month_of('date') }} as month,
        sum(rank_area_return) as rank_area_return,
        {{ product_of('1 + market_return') }} - 1 as market_return,
        count(*) as n_days
    from {{ ref('rank_area_daily') }}
    group by schedule, axis, {{ month_of('date') }}
),

compound as (
    select
        schedules.schedule,
        cells.axis,
        month,
        sum(cells.rank_area_contribution) as rank_area_return,
        max(cells.market_return) as market_return
    from {{ ref('int_compound_cells') }} as cells
    inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
    group by schedules.schedule, cells.axis, month
)

select
    schedule,
    axis,
    month,
    summed.rank_area_return,
    compound.rank_area_return as compound_rank_area_return,
    summed.market_return,
    compound.market_return as compound_market_return,
    summed.n_days,
    months.is_complete
from summed
full join compound using (schedule, axis, month)
inner join {{ ref('int_months') }} as months using (month)
order by schedule, axis, month
