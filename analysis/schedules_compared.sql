-- How much does the formation schedule matter? Each one's mean rank-area and market return, in
-- basis points a year, and how closely its market follows the monthly schedule's.

with years as (
    select count(distinct date) as n_days, max(date) - min(date) + 1 as span
    from {{ ref('rank_area_daily') }}
    group by year(date)
),

-- The calendar's own number of days in a year. Near the paper's 252, it is 252.
counted as (
    select round(coalesce(avg(n_days) filter (where span > 350), 365.25 * sum(n_days) / sum(span))) as n_days
    from years
),

daily as (
    select
        *,
        (
            select
                coalesce(
                    cast(info.vars ->> 'days_per_year' as double),
                    (select if(counted.n_days between 247 and 257, 252, counted.n_days) from counted)
                )
            from {{ ref('build_info') }} as info
        ) as days_per_year
    from {{ ref('rank_area_daily') }}
    where axis = 'market_cap'
)

select
    daily.schedule,
    count(*) as n_days,
    avg(daily.rank_area_return * daily.days_per_year) * 1e4 as rank_area_bp,
    avg(daily.market_return * daily.days_per_year) * 1e4 as market_bp,
    stddev((daily.market_return - monthly.market_return) * sqrt(daily.days_per_year)) * 1e4
        as tracking_error_bp
from daily
left join daily as monthly on daily.date = monthly.date and monthly.schedule = 'monthly'
group by daily.schedule
order by daily.schedule
