-- The monthly bridge, in two ways. A monthly panel has only the second.
--   Summed (section 4.3):         D_m(p) = sum of D_t(p) over the month's days
--   Compound (not in the paper):  D_m(p) = C_m(p) - s_m(p) * R_M,m, with the month as one period

{{ config(meta={'dated_by': 'month', 'batch_rows': 'all'}) }}

with
summed as (
    select
        schedule,
        axis,
        {{ month_of('date') }} as month,
        p,
        sum(bridge_return) as bridge_return,
        count(*) as n_days
    from {{ ref('bridge_daily') }}
    where {{ in_batch('date') }}
    group by schedule, axis, {{ month_of('date') }}, p
),

cells as (
    select schedules.schedule, cells.*
    from {{ ref('int_compound_cells') }} as cells
    inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
    where {{ in_batch('cells.month') }}
),

compound as ({{ spread_over_grid('cells', keys=['schedule', 'axis', 'month']) }})

select
    schedule,
    axis,
    month,
    p,
    summed.bridge_return,
    compound.prefix_return - compound.realized_share * compound.market_return as compound_bridge_return,
    summed.n_days,
    months.is_complete,
    compound.realized_share as compound_realized_share
from summed
full join compound using (schedule, axis, month, p)
inner join {{ ref('int_months') }} as months using (month)
order by schedule, axis, month, p
