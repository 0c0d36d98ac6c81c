-- What is one day's bridge, by the paper's equations alone? It is `bridge_daily` for size and annual
-- July formation, computed the slow, plain way. Variables: date (the last day).

with
day as (select coalesce(cast(getvariable('date') as date), max(date)) as t from {{ ref('stock_days') }}),
formation as (  -- the latest end of June, or else the data's first month-end
    select coalesce(max(month_end) filter (where month(month_end) = 6), min(month_end)) as tau
    from {{ ref('universe') }}, day
    where month_end < t
),
holdings as (  -- H: the cap at formation, grown without dividends until the evening before t
    select
        stock_id,
        any_value(members.market_cap) as cap,
        cap * product(case when date = t then 1 when is_delisting then 0 else 1 + retx end) as h,
        any_value(ret) filter (where date = t) as r
    from {{ ref('universe') }} as members
    inner join {{ ref('stock_days') }} using (stock_id), day, formation
    where is_member and month_end = tau and date > tau and date <= t
    group by stock_id
    having h > 0 and r is not null
),
weights as (select *, h / sum(h) over () as w from holdings),  -- equation 1
shares as (  -- equations 2 and 3, from the largest stock down
    select *, sum(w * r) over () as r_market, sum(w) over (order by cap desc, stock_id) - w as share_before
    from weights
),
grid as (select unnest(range(n)) / (n - 1) as p from (
    select cast(vars ->> 'grid_points' as int) as n from {{ ref('build_info') }}
) as settings)

select  -- equations 4 to 6: a stock is in the prefix if those before it do not reach p
    (select t from day) as date,
    p,
    coalesce(sum(w), 0) as realized_share,
    coalesce(sum(w * r), 0) as prefix_return,
    coalesce(prefix_return - realized_share * any_value(r_market), 0) as bridge_return
from grid
left join shares on share_before < p - 1e-12
group by p
order by p
