{{ config(meta={'dated_by': 'month', 'batch_rows': 100000000}) }}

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
    compound.bridge_return as compound_bridge_return,
    summed.n_days,
    months.is_complete
from summed
left join compound using (schedule, axis, month, p)
inner join {{ ref('int_months') }} as months using (month)
order by schedule, axis, month, p
