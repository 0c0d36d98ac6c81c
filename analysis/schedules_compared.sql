-- How much does the formation schedule matter? Each one's mean rank-area and market return, in
-- basis points a year, and how closely its market follows the monthly schedule's.

with daily as (
    select
        *,
        (
            select coalesce(cast(info.vars ->> 'days_per_year' as double), 252)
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
