-- The two screens' measures (section 4.1), for the stocks that may be bought at a month-end:
--   CumME_i = (sum of ME_j over the stocks with ME_j >= ME_i) / (sum of all ME_j), where ME is market cap
--   and the percentile of ADV63_i, the mean value traded, among those stocks.

{{ config(meta={'dated_by': 'month_end', 'batch_rows': 'all'}) }}

with
listings as (select * from {{ ref('int_month_end_listings') }} where {{ in_batch('month_end') }} and is_eligible),

nasdaq_months as (
    select stock_id, month, sum(n_volume_days) over (partition by stock_id order by month) as n_volume_days_so_far
    from {{ ref('int_stock_months') }}
    where
        {{ through_batch('month') }}
        and stock_id in (select listings.stock_id from listings where listings.exchange = 'nasdaq')
),

-- A NASDAQ stock's liquidity screen waits until it has a whole window of volumes.
deferrals as (
    select stock_id, max(month) as last_month
    from nasdaq_months
    where n_volume_days_so_far < {{ n_volume_dates() }}
    group by stock_id
),

base as (
    select
        months.month_end,
        months.month_number,
        stock_months.stock_id,
        listings.exchange,
        stock_months.month_end_cap as market_cap,
        volumes.adv,
        coalesce(listings.exchange = 'nasdaq' and months.month <= deferrals.last_month, false) as is_deferred,
        coalesce(months.month >= (
            select min(traded.month) from {{ ref('int_stock_months') }} as traded
            where traded.n_volume_days > 0
        ), false) as panel_has_volume
    from {{ ref('int_stock_months') }} as stock_months
    inner join {{ ref('int_months') }} as months on stock_months.month = months.month
    inner join listings on stock_months.stock_id = listings.stock_id and months.month_end = listings.month_end
    left join {{ ref('int_trailing_volumes') }} as volumes
        on stock_months.stock_id = volumes.stock_id and months.month_end = volumes.month_end
    left join deferrals on stock_months.stock_id = deferrals.stock_id
    where {{ in_batch('stock_months.month') }} and stock_months.month_end_cap is not null
)

select
    month_end,
    month_number,
    stock_id,
    exchange,
    market_cap,
    -- The default frame gives tied caps one running total.
    sum(market_cap) over (partition by month_end order by market_cap desc)
    / sum(market_cap) over (partition by month_end) as cum_cap_share,
    adv,
    case
        when not is_deferred and adv is not null
            -- Rounding keeps equal volumes tied, in whatever order their days were summed.
            then percent_rank() over (
                partition by month_end, not is_deferred and adv is not null
                order by round(ln(1 + adv), 11)
            )
    end as liquidity_percentile,
    is_deferred or not panel_has_volume as skips_liquidity_screen
from base
