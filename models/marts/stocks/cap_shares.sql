-- Each holding's place on the axis (sections 3.1 and 3.2):
--   weight w_i = H_i / sum of H, cumulative share c_i = w_1 + ... + w_i, and midpoint m_i = c_i - w_i / 2

{{ config(materialized='view') }}

{% set order_by = 'formation_rank, ' ~ axis_order('holding') %}
with
accumulated as (
    select
        *,
        row_number() over (partition by schedule, axis, date order by {{ order_by }}) as axis_rank,
        sum(holding) over (
            partition by schedule, axis, date order by {{ order_by }}
            rows between unbounded preceding and current row
        ) as cum_holding,
        sum(holding) over (
            partition by schedule, axis, date order by {{ order_by }}
            rows between unbounded preceding and unbounded following
        ) as total_holding
    from {{ ref('int_schedule_positions') }}
)

select
    schedule,
    axis,
    date,
    stock_id,
    cast(axis_rank as bigint) as axis_rank,
    holding / total_holding as weight,
    cum_holding / total_holding as cum_share,
    (cum_holding - holding / 2) / total_holding as mid_share,
    ret
from accumulated
