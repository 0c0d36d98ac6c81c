{{ config(materialized='view') }}

select
    positions.axis,
    positions.formation_month,
    positions.month,
    positions.stock_id,
    -positions.formation_rank as axis_value,
    positions.decile,
    positions.opening_holding as holding,
    stock_months.compound_ret as ret
from {{ ref('int_monthly_positions') }} as positions
inner join {{ ref('int_stock_months') }} as stock_months
    on positions.stock_id = stock_months.stock_id and positions.month = stock_months.month
where stock_months.has_first_day
