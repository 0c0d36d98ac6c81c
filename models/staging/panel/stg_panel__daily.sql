select
    stock_id,
    date,
    ret,
    retx,
    case when market_cap > 0 then market_cap end as market_cap,
    nullif(abs(price), 0) * volume as dollar_volume,
    coalesce(is_delisting, false) as is_delisting,
    lower(trim(exchange)) as exchange,
    coalesce(is_eligible, true) as is_eligible
from {{ source('raw', 'panel_daily') }}
