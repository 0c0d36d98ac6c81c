-- Holdings with the month as one period (not in the paper): H_i of the month's first trading day,
-- with the return R_i = product of (1 + RET_i,d) - 1 over the month's days.

{{ config(materialized='view') }}

select
    {{ axis_of('positions') }} as axis,
    positions.formation_month,
    positions.month,
    positions.stock_id,
    positions.formation_rank,
    positions.tied_value,
    positions.decile,
    positions.opening_holding as holding,
    stock_months.compound_ret as ret
from {{ ref('int_monthly_positions') }} as positions
inner join {{ ref('int_stock_months') }} as stock_months
    on positions.stock_id = stock_months.stock_id and positions.month = stock_months.month
where stock_months.has_first_day
