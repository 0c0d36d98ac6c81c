{{ config(materialized='view') }}

{% set columns = 'daily.stock_id, daily.date, daily.ret, daily.retx, daily.market_cap, daily.dollar_volume' %}
with
delistings as (select * from {{ ref('int_delistings') }}),

ordinary as (
    select {{ columns }}
    from {{ ref('stg_crsp_legacy__daily') }} as daily
    left join {{ ref('int_legacy_delistings') }} as events on daily.stock_id = events.stock_id
    where events.last_trade_date is null or daily.date <= events.last_trade_date
    union all
    select {{ columns }} from {{ ref('stg_crsp_ciz__daily') }} as daily where not daily.is_delisting
    union all
    select {{ columns }} from {{ ref('stg_panel__daily') }} as daily where not daily.is_delisting
)

select
    ordinary.stock_id,
    ordinary.date,
    calendar.month,
    -- With no return, the position keeps its value, and the next priced day brings the whole move.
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
