select
    stock_id,
    date,
    ret,
    retx,
    case when market_cap > 0 then market_cap end as market_cap,
    nullif(abs(price), 0) * volume as dollar_volume,
    coalesce(is_delisting, false) as is_delisting,
    lower(trim(exchange)) as exchange,
    coalesce(is_eligible, false) as is_eligible,
    is_eligible is not null as is_classified
from {{ source('raw', 'panel_daily') }}
