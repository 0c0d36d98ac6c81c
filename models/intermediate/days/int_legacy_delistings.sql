with
calendar as ({{ next_trading_days(ref('int_calendar')) }}),

first_rows as (
    select stock_id, min(date) as first_date
    from {{ ref('stg_crsp_legacy__daily') }}
    group by stock_id
),

-- The delisting table spans all stocks and all years, whatever the daily extract holds.
events as (
    select
        events.*,
        calendar.date,
        calendar.layout,
        row_number() over (partition by events.stock_id order by events.last_trade_date) as event_number
    from {{ ref('stg_crsp_legacy__delistings') }} as events
    inner join first_rows
        on events.stock_id = first_rows.stock_id and events.last_trade_date >= first_rows.first_date
    inner join calendar on events.last_trade_date + 1 = calendar.any_day
    where calendar.previous_layout = 'legacy' and {{ is_daily_panel() }}
),

-- Where history continues in CIZ, its row stands: the same delisting, or a stock that trades on.
superseded as (
    select events.stock_id, events.date
    from {{ ref('stg_crsp_ciz__daily') }} as ciz
    inner join events on ciz.stock_id = events.stock_id and ciz.date = events.date
    where events.layout = 'ciz'
)

select
    events.stock_id,
    events.date,
    events.last_trade_date,
    events.ret,
    events.retx,
    events.is_performance_related
from events
left join superseded on events.stock_id = superseded.stock_id and events.date = superseded.date
where events.event_number = 1 and superseded.stock_id is null
