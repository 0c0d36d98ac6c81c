-- Bridge return (section 3), with each bucket as one stock: D_t(n) = C_t(n) - s_t(n) * R_t
-- C is the sum of w_b * r_b over the first n buckets, s the sum of their weights, and R = C over all buckets.
with
buckets as (
    select
        region, axis, frequency, origin, date, position,
        max(position) over (partition by region, axis, frequency) as last_position,
        weight as holding,
        weight * ret as holding_times_ret
    from {{ ref('sorted_portfolios') }}
),

bridge as ({{ bucket_bridge('buckets', keys=['region', 'axis', 'frequency', 'origin', 'date']) }})

select
    region, axis, frequency, date, n_buckets, realized_share, prefix_return, bridge_return, rank_area_return,
    market_return, origin
from bridge
order by region, axis, frequency, date, n_buckets
