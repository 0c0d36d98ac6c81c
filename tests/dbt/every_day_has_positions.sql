select concat(calendar.date, ', schedule ', schedules.schedule) as problem
from {{ ref('int_calendar') }} as calendar
inner join {{ ref('int_schedule_months') }} as schedules on calendar.month = schedules.month
where not exists (
    select 1 from {{ ref('int_portfolio_days') }} as portfolios
    where
        portfolios.axis = 'market_cap'
        and portfolios.schedule = schedules.schedule
        and portfolios.date = calendar.date
)
