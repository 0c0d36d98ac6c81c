{{ config(materialized='view') }}

select
    schedules.schedule,
    held.axis,
    held.date,
    held.stock_id,
    held.formation_rank,
    -- The formation's rank has settled the order already.
    cast(0 as double) as axis_value,
    0 as identifier_rank,
    held.holding,
    held.ret
from {{ ref('int_held_positions') }} as held
inner join {{ ref('int_schedule_months') }} as schedules
    on held.formation_month = schedules.formation_month and held.month = schedules.month
where not schedules.forms_daily

union all

-- Formed anew each day, these have no rank yet: `axis_order` sorts them.
select 'daily' as schedule, axis, date, stock_id, 0 as formation_rank, axis_value, identifier_rank, holding, ret
from {{ ref('int_reformed_positions') }}
