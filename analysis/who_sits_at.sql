-- Which stock sits at a cumulative cap share on a day, and who are its neighbours?
-- Variables: p (0.33), date (the last; else the latest trading day up to it), schedule (annual_jul).

with day as (
    select max(date) as date
    from {{ ref('rank_area_daily') }}
    where date <= coalesce(cast(getvariable('date') as date), date)
),

held as (
    select *
    from {{ ref('cap_shares') }}
    where
        date = (select day.date from day)
        and schedule = coalesce(getvariable('schedule'), 'annual_jul')
        and axis = 'market_cap'
),

boundary as (
    select min(axis_rank) as axis_rank
    from held
    where cum_share >= coalesce(cast(getvariable('p') as double), 0.33) - 1e-12
)

select
    held.date,
    held.axis_rank,
    held.stock_id,
    stocks.label,
    held.weight,
    held.cum_share,
    held.axis_rank = boundary.axis_rank as is_at_p
from held
inner join boundary on abs(held.axis_rank - boundary.axis_rank) <= 2
left join {{ ref('stocks') }} as stocks on held.stock_id = stocks.stock_id
order by held.axis_rank
