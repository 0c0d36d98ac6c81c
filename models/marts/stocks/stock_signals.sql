-- Well-known signals (not in the paper), each from what is known at a month-end. `stock_signals.yml` defines them.
-- The windows count calendar months, so a month in which a stock has no row is missing, and not skipped.

{{ config(materialized='view') }}

with
-- The `monthly` schedule's market return, whether or not that schedule is built.
market as (
    select members.month, sum(members.market_cap * stocks.compound_ret) / sum(members.market_cap) as market_return
    from {{ ref('int_members') }} as members
    inner join {{ ref('int_stock_months') }} as stocks
        on members.stock_id = stocks.stock_id and members.month = stocks.month
    where stocks.has_first_day
    group by members.month
),

-- Days that begin late in their first month give no return for that month.
whole_months as (
    select month from {{ ref('int_months') }} where month_number > 1 or day(formation_date) <= 7
),

months as (
    select
        stock_id, month_end, market_cap, adv, market_return,
        case when whole_months.month is not null then ret end as ret,
        case when whole_months.month is not null then retx end as retx,
        year(month_end) * 12 + month(month_end) as number
    from {{ ref('stock_months') }} as stocks
    left join market on stocks.month = market.month
    left join whole_months on stocks.month = whole_months.month
),

payouts as (
    select *, (ret - retx) * max(market_cap) over month_before as dividends
    from months
    window month_before as (partition by stock_id order by number range between 1 preceding and 1 preceding)
),

measures as (
    select
        stock_id,
        month_end,
        ret,
        adv / market_cap as turnover,
        case when count(ret) over momentum_months = 11 then {{ product_of('1 + ret', over='momentum_months') }} - 1 end
            as momentum,
        case when count(ret) over earlier_years >= 36 then {{ product_of('1 + ret', over='earlier_years') }} - 1 end
            as long_reversal,
        case when count(ret) over last_year = 12 then stddev_samp(ret) over last_year end as volatility,
        case
            when count(market_return) over five_years >= 24 and var_pop(market_return) over five_years > 0
                then covar_pop(ret, market_return) over five_years / var_pop(market_return) over five_years
        end as beta,
        case when count(dividends) over last_year = 12 then sum(dividends) over last_year / market_cap end
            as dividend_yield,
        case
            when count(ret) over last_year = 12 then ln(
                market_cap / max(market_cap) over year_before
                / nullif({{ product_of('1 + retx', over='last_year') }}, 0)
            )
        end as net_issues
    from payouts
    window
        momentum_months as (partition by stock_id order by number range between 11 preceding and 1 preceding),
        earlier_years as (partition by stock_id order by number range between 59 preceding and 12 preceding),
        last_year as (partition by stock_id order by number range between 11 preceding and current row),
        year_before as (partition by stock_id order by number range between 12 preceding and 12 preceding),
        five_years as (partition by stock_id order by number range between 59 preceding and current row)
),

-- Where `ret` never differs from `retx`, the data do not say what was paid.
data as (
    select count(*) > 0 as has_dividends
    from {{ ref('int_stock_months') }}
    where compound_ret != compound_retx and month_end_cap is not null
)

select
    stock_id,
    month_end as date,
    momentum,
    ret as short_reversal,
    long_reversal,
    volatility,
    beta,
    case when has_dividends then dividend_yield end as dividend_yield,
    -- Rounded prices and caps would otherwise put an order on firms that issued nothing.
    case when abs(net_issues) < 0.001 then 0 else net_issues end as net_issues,
    turnover
from measures
cross join data
