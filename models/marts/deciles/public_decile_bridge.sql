-- Bridge return (section 3) of French's US size deciles, largest first: D_t(n) = C_t(n) - s_t(n) * R_t
-- C is the return contribution of the n largest deciles, and s is their share of market cap.
with
deciles as (
    select frequency, date, position, last_position, weight as holding, weight * ret as holding_times_ret
    from {{ ref('int_portfolio_buckets') }}
    where region = 'us' and portfolio_set = 'market_cap'
),

bridge as ({{ bucket_bridge('deciles', keys=['frequency', 'date']) }})

select
    frequency, date, n_buckets as largest_deciles, realized_share, prefix_return, bridge_return, rank_area_return,
    market_return
from bridge
order by frequency, date, largest_deciles
