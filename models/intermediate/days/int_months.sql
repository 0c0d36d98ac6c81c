with
months as (
    select
        month,
        min(date) as first_date,
        max(date) as month_end,
        max(day_number) as last_day_number
    from {{ ref('int_calendar') }}
    group by month
)

select
    month,
    cast(row_number() over (order by month) as int) as month_number,
    first_date,
    -- A formation knows what is dated before this day. A monthly row covers its whole month.
    {{ 'month' if is_monthly_panel() else 'first_date' }} as formation_date,
    month_end,
    last_day_number,
    lead(month) over (order by month) as next_month,
    -- The last month is complete when its next weekday falls in the month after.
    lead(month) over (order by month) is not null
    or month_end + case {{ iso_weekday('month_end') }} when 5 then 3 when 6 then 2 else 1 end
    > last_day(month) as is_complete
from months
