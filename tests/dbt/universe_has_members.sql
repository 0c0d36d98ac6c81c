with
counted as (
    select
        months.month_end,
        count(universe.stock_id) as n_base_stocks,
        count(case when universe.is_member then 1 end) as n_members,
        max_by(universe.stock_id, universe.market_cap) as largest_stock_id,
        max(universe.market_cap) / sum(universe.market_cap) as largest_share
    from {{ ref('int_months') }} as months
    left join {{ ref('universe') }} as universe on months.month_end = universe.month_end
    group by months.month_end
)

select
    concat(
        counted.month_end, ': ', counted.n_members, ' member(s) among ', counted.n_base_stocks,
        ' eligible stocks with a market cap',
        case
            when counted.n_base_stocks = 0 then ''
            else concat(
                '; the largest, ', coalesce(labels.text_identifier, cast(counted.largest_stock_id as string)),
                ', has ', round(100 * counted.largest_share, 2), '% of the cap'
            )
        end
    ) as problem
from counted
left join {{ ref('stg_stock_labels') }} as labels on counted.largest_stock_id = labels.stock_id
where counted.n_members < 2
