select
    region,
    portfolio_set,
    origin,
    frequency,
    date,
    axis,
    bucket,
    second_axis,
    second_bucket,
    ret,
    cast(n_firms as int) as n_stocks,
    market_cap
from {{ source('raw', 'portfolios') }}
