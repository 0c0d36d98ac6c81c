-- Holdings at the start of each day (section 4.3): H_i,t = H_i at the start of the month * G_i,t
-- G is the stock's growth without dividends earlier in the month.

{{ config(materialized='view') }}

select
    {{ axis_of('positions') }} as axis,
    positions.formation_month,
    positions.month,
    days.date,
    days.stock_id,
    positions.formation_rank,
    positions.tied_value,
    positions.decile,
    positions.opening_holding * days.growth_in_month as holding,
    days.ret
from {{ ref('int_stock_days') }} as days
inner join {{ ref('int_monthly_positions') }} as positions
    on days.stock_id = positions.stock_id and days.month = positions.month
where days.growth_in_month > 0 and {{ is_daily_panel() }}
