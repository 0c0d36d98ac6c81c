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
    market_cap,
    coalesce(provider, case origin when 'user' then 'user' else 'french' end) as provider,
    category
from {{ source('raw', 'portfolios') }}
