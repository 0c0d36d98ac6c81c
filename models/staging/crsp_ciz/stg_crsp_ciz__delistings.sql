select
    permno as stock_id,
    delistingdt as last_trade_date,
    delret as ret,
    -- GDR means dropped by the exchange, which includes moves to another exchange. These reasons are
    -- the legacy codes 500 (UNAV) and 520 to 584. With no reason loaded, every GDR counts.
    delactiontype = 'GDR'
    and coalesce(delreasontype, 'UNAV') in (
        'UNAV', 'MVOT', 'MTMK', 'SHLD', 'LP', 'INSC', 'INSF', 'CORQ',
        'DERE', 'BKPY', 'OFFRE', 'DELQ', 'FARG', 'EQRQ', 'DEEX', 'FING'
    ) as is_performance_related
from {{ source('raw', 'crsp_ciz_delistings') }}
