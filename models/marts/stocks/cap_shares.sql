{{ config(materialized='view') }}

with
accumulated as (
    select
        *,
        row_number() over (partition by schedule, axis, date order by {{ axis_order('holding') }}) as axis_rank,
        sum(holding) over (
            partition by schedule, axis, date order by {{ axis_order('holding') }}
            rows between unbounded preceding and current row
        ) as cum_holding,
        sum(holding) over (
            partition by schedule, axis, date order by {{ axis_order('holding') }}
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
