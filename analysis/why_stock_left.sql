-- When and why did a stock leave the universe?
-- Variables: stock (an identifier or a label; by default, the 25 largest stocks that ever left).

with universe as (select * from {{ ref('universe') }}),

months as (
    select
        month_end,
        lead(month_end) over (order by month_end) as next_month_end
    from {{ ref('universe_coverage') }}
)

select
    earlier.stock_id,
    stocks.label,
    months.next_month_end as left_on,
    -- With no row, it was delisted, had no market cap, or was no longer listed common stock.
    coalesce(later.reason, 'not_a_base_stock') as reason,
    earlier.market_cap as last_market_cap,
    later.cum_cap_share,
    later.liquidity_percentile
from universe as earlier
inner join months on earlier.month_end = months.month_end
left join universe as later
    on earlier.stock_id = later.stock_id and months.next_month_end = later.month_end
left join {{ ref('stocks') }} as stocks on earlier.stock_id = stocks.stock_id
where
    earlier.is_member
    and not coalesce(later.is_member, false)
    and months.next_month_end is not null
    and (
        getvariable('stock') is null
        or upper(cast(getvariable('stock') as string))
        in (cast(earlier.stock_id as string), upper(stocks.label))
        -- A label may be a name with the identifier in brackets.
        or ends_with(upper(stocks.label), upper(concat(' (', getvariable('stock'), ')')))
        or starts_with(upper(stocks.label), upper(concat(getvariable('stock'), ' (')))
    )
order by last_market_cap desc, left_on asc, earlier.stock_id asc
limit case when getvariable('stock') is null then 25 end
