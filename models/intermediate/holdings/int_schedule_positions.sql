{{ config(materialized='view') }}

select
    schedules.schedule,
    held.axis,
    held.date,
    held.stock_id,
    -- The formation's rank has settled every tie already.
    cast(held.axis_value as double) as axis_value,
    0 as identifier_rank,
    held.holding,
    held.ret
from {{ ref('int_held_positions') }} as held
inner join {{ ref('int_schedule_months') }} as schedules
    on held.formation_month = schedules.formation_month and held.month = schedules.month
where not schedules.forms_daily

union all

select 'daily' as schedule, axis, date, stock_id, axis_value, identifier_rank, holding, ret
from {{ ref('int_reformed_positions') }}
