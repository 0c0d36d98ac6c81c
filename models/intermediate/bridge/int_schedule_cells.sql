{{ config(materialized='view') }}

{% set columns = [
    'axis', 'date', 'first_point', 'last_point', 'n_stocks', 'boundary_stock_id', 'realized_share',
    'rank_area_contribution', 'prefix_return', 'tail_return', 'total_holding', 'market_return',
    'is_in_order',
] | join(', ') %}

select schedules.schedule, {{ columns }}
from {{ ref('int_held_cells') }} as cells
inner join {{ ref('int_schedule_months') }} as schedules
    on cells.formation_month = schedules.formation_month and {{ month_of('cells.date') }} = schedules.month
where not schedules.forms_daily

union all

select 'daily' as schedule, {{ columns }}
from {{ ref('int_reformed_cells') }}
