with
deciles as (
    select
        *,
        count(*) over (partition by date) as n_deciles,
        sum(market_cap) over (partition by date) as total_cap
    from {{ ref('stg_french__size_portfolios') }}
    where frequency = 'monthly' and ret is not null and market_cap > 0
)

select
    date as month,
    decile,
    cast(n_stocks as bigint) as n_stocks,
    market_cap / total_cap as cap_share,
    ret
from deciles
where n_deciles = 10
order by month, decile
