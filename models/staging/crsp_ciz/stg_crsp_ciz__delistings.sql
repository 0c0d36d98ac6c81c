select
    permno as stock_id,
    delistingdt as last_trade_date,
    delret as ret,
    -- Dropped by the exchange: the counterpart of the legacy codes from 500.
    delactiontype = 'GDR' as is_performance_related
from {{ source('raw', 'crsp_ciz_delistings') }}
