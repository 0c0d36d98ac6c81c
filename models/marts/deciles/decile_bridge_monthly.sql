-- The bridge of size deciles (section 8.2) by month: D(k) = C(k) - s(k) * R_M, over the k largest deciles.
-- It is summed over days or has the month as one period, as in `bridge_monthly`.

with
summed as (
    select
        schedule,
        axis,
        {{ month_of('date') }} as month,
        largest_deciles,
        avg(realized_share) as realized_share,
        sum(bridge_return) as bridge_return,
        sum(rank_area_return) as rank_area_return,
        {{ product_of('1 + market_return') }} - 1 as market_return,
        count(*) as n_days
    from {{ ref('decile_bridge_daily') }}
    group by schedule, axis, {{ month_of('date') }}, largest_deciles
),

deciles as (
    select schedules.schedule, sums.*
    from {{ ref('int_compound_sums') }} as sums
    inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
    where sums.decile is not null and not schedules.forms_daily
),

compound as ({{ decile_bridge('deciles', keys=['schedule', 'axis', 'month']) }})

select
    schedule,
    axis,
    month,
    largest_deciles,
    summed.realized_share,
    compound.realized_share as compound_realized_share,
    summed.bridge_return,
    compound.bridge_return as compound_bridge_return,
    summed.rank_area_return,
    compound.rank_area_return as compound_rank_area_return,
    summed.market_return,
    compound.market_return as compound_market_return,
    summed.n_days,
    months.is_complete
from summed
full join compound using (schedule, axis, month, largest_deciles)
inner join {{ ref('int_months') }} as months using (month)
order by schedule, axis, month, largest_deciles
