select
    permno as stock_id,
    date,
    ret,
    retx,
    -- A minus sign marks a bid-ask midpoint, and zero means no price.
    nullif(abs(prc) * shrout * 1000, 0) as market_cap,
    nullif(abs(prc), 0) * vol as dollar_volume,
    prc is null and ret is null as is_blank,
    {{ legacy_listing() }}
from {{ source('raw', 'crsp_legacy_daily') }}
