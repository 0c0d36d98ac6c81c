select
    frequency,
    date,
    decile,
    ret,
    cast(n_firms as int) as n_stocks,
    n_firms * average_size * 1e6 as market_cap
from {{ source('raw', 'size_portfolios') }}
