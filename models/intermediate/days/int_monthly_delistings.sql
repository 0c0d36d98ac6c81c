-- Delistings in a monthly panel: R = (1 + RET) * (1 + DLRET) - 1, in the stock's last row.
-- CIZ's return and a mapped panel's marked row hold the delisting return already.

with
vendor_rows as (select * from {{ ref('int_vendor_rows') }} where {{ is_monthly_panel() }}),

events as (
    select
        'legacy' as layout,
        stock_id,
        last_day(last_trade_date) as date,
        {% for ret in ['ret', 'retx'] -%}
            {{ ret }} + (1 + {{ ret }}) * case when is_part_month then {{ missing_delisting_return() }} else 0 end
                as {{ ret }},
        {% endfor -%}
        is_performance_related
    from {{ ref('stg_crsp_legacy__delistings') }}
    union all
    select 'ciz' as layout, stock_id, last_day(last_trade_date) as date, ret, ret as retx, is_performance_related
    from {{ ref('stg_crsp_ciz__delistings') }}
),

first_rows as (select stock_id, min(date) as first_date from vendor_rows group by stock_id),

-- A delisting belongs to the month of the last trade. But a stock that traded to the end of that month
-- may have one more row, with no cap, which is then its last.
placed as (
    select
        events.stock_id,
        coalesce(next_month.date, events.date) as date,
        events.layout,
        events.ret,
        events.retx,
        events.is_performance_related
    from events
    -- The delisting tables span all stocks and all years, whatever the extract holds.
    inner join first_rows on events.stock_id = first_rows.stock_id and events.date >= first_rows.first_date
    inner join {{ ref('int_calendar') }} as calendar on events.date = calendar.date and events.layout = calendar.layout
    left join vendor_rows as this_month
        on
            events.stock_id = this_month.stock_id
            and events.date = this_month.date
            and this_month.market_cap is not null
            and not this_month.is_delisting
    left join vendor_rows as next_month
        on
            this_month.stock_id = next_month.stock_id
            and last_day(this_month.date + 1) = next_month.date
            and (next_month.market_cap is null or next_month.is_delisting)
),

candidates as (
    select *, 1 as precedence from placed
    union all
    select
        stock_id, date, 'ciz' as layout, cast(null as double) as ret, cast(null as double) as retx,
        cast(null as boolean) as is_performance_related, 2 as precedence
    from {{ ref('stg_crsp_ciz__monthly') }}
    where lacks_delisting_return
    union all
    select stock_id, date, layout, ret, retx, cast(null as boolean) as is_performance_related, 3 as precedence
    from vendor_rows
    where is_delisting
),

-- Several tables may tell of one delisting. It counts once.
chosen as (
    select
        stock_id,
        date,
        candidates.is_performance_related,
        coalesce(candidates.ret, candidates.retx) as delisting_ret,
        coalesce(candidates.retx, candidates.ret) as delisting_retx,
        coalesce(last_rows.ret, last_rows.retx, 0) as row_ret,
        coalesce(last_rows.retx, last_rows.ret, 0) as row_retx,
        candidates.layout != 'legacy' and coalesce(last_rows.ret, last_rows.retx) is not null as is_in_row,
        row_number() over (
            partition by stock_id, date order by candidates.precedence, candidates.ret nulls last
        ) as choice
    from candidates
    left join vendor_rows as last_rows using (stock_id, date)
    where date in (select calendar.date from {{ ref('int_calendar') }} as calendar)
)

select
    stock_id,
    date,
    {% for ret in ['ret', 'retx'] -%}
        case
            when is_in_row and delisting_{{ ret }} is not null then row_{{ ret }}
            else (1 + row_{{ ret }}) * (1 + coalesce(delisting_{{ ret }}, {{ missing_delisting_return() }})) - 1
        end as {{ ret }},
    {% endfor -%}
    delisting_ret is null and is_performance_related is null as lacks_return_and_reason
from chosen
where choice = 1
