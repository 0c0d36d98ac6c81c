{{ config(materialized='view') }}

with
delistings as (select * from {{ ref('int_delistings') }}),

ordinary as (
    select vendor_rows.*
    from {{ ref('int_vendor_rows') }} as vendor_rows
    left join {{ ref('int_legacy_delistings') }} as events on vendor_rows.stock_id = events.stock_id
    where
        not vendor_rows.is_delisting
        and not coalesce(vendor_rows.layout = 'legacy' and vendor_rows.date > events.last_trade_date, false)
)

select
    ordinary.stock_id,
    ordinary.date,
    calendar.month,
    -- With no return, the position keeps its value. The next priced day's return should hold the
    -- whole move, and `int_contradictions` reports it when it does not.
    coalesce(ordinary.ret, ordinary.retx, 0) as ret,
    coalesce(ordinary.retx, ordinary.ret, 0) as retx,
    ordinary.market_cap,
    ordinary.dollar_volume,
    false as is_delisting
from ordinary
inner join {{ ref('int_calendar') }} as calendar on ordinary.date = calendar.date
where
    not exists (
        select 1 from delistings
        where delistings.stock_id = ordinary.stock_id and delistings.date = ordinary.date
    )

union all

select
    stock_id,
    date,
    {{ month_of('date') }} as month,
    ret,
    retx,
    cast(null as double) as market_cap,
    cast(null as double) as dollar_volume,
    true as is_delisting
from delistings
