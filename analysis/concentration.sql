-- How concentrated was the universe at the end of each year?

with year_ends as (
    select max(month_end) as month_end
    from {{ ref('universe_coverage') }}
    group by year(month_end)
),

weighted as (
    select
        month_end,
        market_cap / sum(market_cap) over (partition by month_end) as weight,
        row_number() over largest_first as cap_rank,
        sum(market_cap) over largest_first / sum(market_cap) over (partition by month_end)
            as cum_share
    from {{ ref('universe') }}
    where is_member and month_end in (select year_ends.month_end from year_ends)
    window largest_first as (partition by month_end order by market_cap desc, stock_id asc)
)

select
    month_end,
    count(*) as n_stocks,
    1 / sum(weight * weight) as effective_n_stocks,
    max(weight) as largest_share,
    sum(weight) filter (cap_rank <= 10) as top_ten_share,
    min(cap_rank) filter (cum_share >= 0.5) as stocks_in_top_half
from weighted
group by month_end
order by month_end
