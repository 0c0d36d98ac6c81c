select
    permno as stock_id,
    dlycaldt as date,
    dlyret as ret,
    dlyretx as retx,
    nullif(coalesce(dlycap, abs(dlyprc) * shrout) * 1000, 0) as market_cap,
    nullif(abs(dlyprc), 0) * dlyvol as dollar_volume,
    coalesce(dlydelflg = 'Y', false) as is_delisting,
    {{ ciz_listing() }}
from {{ source('raw', 'crsp_ciz_daily') }}
