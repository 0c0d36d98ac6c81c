select
    permno as stock_id,
    dlstdt as last_trade_date,
    dlret as ret,
    dlretx as retx,
    dlstcd = 500 or dlstcd between 520 and 584 as is_performance_related,
    -- Where the delisting return is unknown, the monthly table holds the month's move up to the last trade.
    coalesce(dlpdt <= dlstdt, false) as is_part_month
from {{ source('raw', 'crsp_legacy_delistings') }}
-- Codes 100 to 199 mean that the stock is still listed.
where dlstcd is null or dlstcd >= 200
