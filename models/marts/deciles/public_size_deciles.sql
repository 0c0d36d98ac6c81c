-- French's US size deciles by month: cap_share_b = firms_b * average size_b / the sum over all ten.
select
    date as month,
    bucket as decile,
    n_stocks,
    weight as cap_share,
    ret
from {{ ref('int_portfolio_buckets') }}
where region = 'us' and portfolio_set = 'market_cap' and frequency = 'monthly'
order by month, decile
