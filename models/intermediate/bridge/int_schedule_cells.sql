{{ config(materialized='view') }}

{% set columns = [
    'first_point', 'last_point', 'n_stocks', 'boundary_stock_id', 'realized_share',
    'rank_area_contribution', 'prefix_return', 'tail_return', 'total_holding', 'market_return',
    'is_in_order',
] | join(', ') %}

select schedules.schedule, cells.axis, cells.date, {{ columns }}
from {{ ref('int_held_cells') }} as cells
inner join {{ ref('int_schedule_months') }} as schedules
    on cells.formation_month = schedules.formation_month and {{ month_of('cells.date') }} = schedules.month
where not schedules.forms_daily

union all

select 'daily' as schedule, axis, date, {{ columns }}
from {{ ref('int_reformed_cells') }}

union all

-- A monthly panel has no days. Its months take their place, so that the same data tests check them.
select schedules.schedule, cells.axis, last_day(month) as date, {{ columns }}
from {{ ref('int_compound_cells') }} as cells
inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
where {{ is_monthly_panel() }}
