-- Mean value traded (section 4.1): ADV63_i = (sum of |price| * volume over the last 63 trading days) / N_i
-- N_i counts the days on which both are observed. A monthly panel uses its last three months.

{{ config(meta={'dated_by': 'month_end', 'batch_rows': 5000000}) }}

with
windows as (
    select months.month_end, calendar.date
    from {{ ref('int_months') }} as months
    inner join {{ ref('int_calendar') }} as calendar
        on calendar.day_number between months.last_day_number - {{ n_volume_dates() - 1 }} and months.last_day_number
    where {{ in_batch('months.month_end') }}
)

select
    windows.month_end,
    days.stock_id,
    avg(days.dollar_volume) as adv
from {{ ref('int_stock_days') }} as days
inner join windows on days.date = windows.date
where days.dollar_volume is not null
group by windows.month_end, days.stock_id
