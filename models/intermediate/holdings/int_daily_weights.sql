-- Weights at the start of each day (section 3.1): w_i,t = H_i,t / sum of H_j,t

{{ config(materialized='view') }}

select
    positions.schedule,
    positions.axis,
    positions.date,
    positions.stock_id,
    positions.holding / portfolios.total_holding as weight,
    positions.ret
from {{ ref('int_schedule_positions') }} as positions
inner join {{ ref('int_portfolio_days') }} as portfolios
    on
        positions.schedule = portfolios.schedule
        and positions.axis = portfolios.axis
        and positions.date = portfolios.date
