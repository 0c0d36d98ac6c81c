-- Weights with the month as one period (section 3.1): w_i = H_i / sum of H_j, on its first trading day.

{{ config(materialized='view') }}

with
portfolios as (
    select axis, formation_month, month, sum(holding) as total_holding
    from {{ ref('int_compound_sums') }}
    group by axis, formation_month, month
)

select
    schedules.schedule,
    axis,
    month,
    positions.stock_id,
    positions.formation_rank,
    positions.holding / portfolios.total_holding as weight,
    positions.ret
from {{ ref('int_compound_positions') }} as positions
inner join portfolios using (axis, formation_month, month)
inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
