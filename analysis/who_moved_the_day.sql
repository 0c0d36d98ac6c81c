-- Which 15 stocks made most of a day's rank-area return? A stock's part is its weight times
-- (1/2 - mid_share) times its return over the market's.
-- Variables: date (the day that moved most), schedule (annual_jul).

with day as (
    select *
    from {{ ref('rank_area_daily') }}
    where
        date = coalesce(cast(getvariable('date') as date), date)
        and schedule = coalesce(getvariable('schedule'), 'annual_jul')
        and axis = 'market_cap'
    order by abs(rank_area_return) desc, date asc
    limit 1
)

select
    held.date,
    held.stock_id,
    stocks.label,
    held.weight,
    held.ret,
    held.weight * (0.5 - held.mid_share) * (held.ret - day.market_return) as contribution,
    day.rank_area_return
from {{ ref('cap_shares') }} as held
cross join day
left join {{ ref('stocks') }} as stocks on held.stock_id = stocks.stock_id
where
    held.date = (select day.date from day)
    and held.schedule = coalesce(getvariable('schedule'), 'annual_jul')
    and held.axis = 'market_cap'
order by abs(contribution) desc, held.stock_id asc
limit 15
