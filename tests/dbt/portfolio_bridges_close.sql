with
dates as (
    select
        region, axis, frequency, date,
        count(bridge_return) as n_boundaries,
        max(max(n_buckets)) over (partition by region, axis, frequency) as last_position,
        abs(min_by(bridge_return, n_buckets)) + abs(max_by(bridge_return, n_buckets)) as residual
    from {{ ref('sorted_portfolio_bridge') }}
    group by region, axis, frequency, date
)

select concat_ws(', ', region, axis, frequency, cast(date as string)) as problem
from dates
where not coalesce(residual = 0 and n_boundaries = last_position + 1, false)
