-- How many stocks delisted each year, and with what returns? A year with none suggests an export
-- that was filtered.

select
    year(date) as year,
    count(*) filter (is_delisting) as n_delistings,
    avg(ret) filter (is_delisting) as mean_return,
    min(ret) filter (is_delisting) as worst_return
from {{ ref('stock_days') }}
group by all
order by year
