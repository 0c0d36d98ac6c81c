-- Which 20 days moved the rank-area return most? It is positive when the largest stocks beat the rest.
-- Variables: schedule (annual_jul), axis (market_cap).

select
    date,
    rank_area_return,
    market_return,
    n_stocks
from {{ ref('rank_area_daily') }}
where
    schedule = coalesce(getvariable('schedule'), 'annual_jul')
    and axis = coalesce(getvariable('axis'), 'market_cap')
order by abs(rank_area_return) desc, date asc
limit 20
