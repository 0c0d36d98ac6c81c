-- Delisting returns (section 4.3), which the paper counts in RETADJ.
-- In daily data a delisting is a row of its own, on the first trading day after the last trade.

with
trading_days as (
    select date, coalesce(previous_date, date - 1) as previous_date, previous_layout
    from {{ ref('int_calendar') }}
),

calendar as ({{ next_trading_days('trading_days') }}),

ciz_events as (select * from {{ ref('stg_crsp_ciz__delistings') }}),

flagged_rows as (
    select stock_id, date, ret, retx from {{ ref('int_vendor_rows') }} where is_delisting
),

-- A row dated off the calendar moves to its next date. One past the end waits for more data.
from_rows as (
    select flagged_rows.stock_id, calendar.date, flagged_rows.ret, flagged_rows.retx
    from flagged_rows
    inner join calendar on flagged_rows.date = calendar.any_day
),

first_ciz_rows as (
    select stock_id, min(date) as first_date
    from {{ ref('int_vendor_rows') }}
    where layout = 'ciz' and stock_id in (select ciz_events.stock_id from ciz_events)
    group by stock_id
),

-- The delisting table spans all stocks and all years, whatever the daily extract holds.
from_ciz_events as (
    select ciz_events.*, calendar.date
    from ciz_events
    inner join first_ciz_rows
        on ciz_events.stock_id = first_ciz_rows.stock_id and ciz_events.last_trade_date >= first_ciz_rows.first_date
    inner join calendar on ciz_events.last_trade_date + 1 = calendar.any_day
    where calendar.previous_layout = 'ciz'
),

candidates as (
    select *, cast(null as boolean) as is_performance_related, 1 as precedence
    from from_rows
    union all
    select stock_id, date, ret, retx, is_performance_related, 2 as precedence
    from {{ ref('int_legacy_delistings') }}
    union all
    select stock_id, date, ret, ret as retx, is_performance_related, 3 as precedence
    from from_ciz_events
),

-- Several tables may tell of one delisting. It counts once.
chosen as (
    select
        stock_id,
        date,
        coalesce(ret, retx) as ret,
        coalesce(retx, ret) as retx,
        bool_or(is_performance_related) over (partition by stock_id, date) as is_performance_related,
        row_number() over (partition by stock_id, date order by precedence, ret nulls last) as choice
    from candidates
)

select
    stock_id,
    date,
    coalesce(ret, {{ missing_delisting_return() }}) as ret,
    coalesce(retx, {{ missing_delisting_return() }}) as retx,
    ret is null and is_performance_related is null as lacks_return_and_reason
from chosen
where choice = 1 and {{ is_daily_panel() }}

union all

select stock_id, date, ret, retx, lacks_return_and_reason
from {{ ref('int_monthly_delistings') }}
