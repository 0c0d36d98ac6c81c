-- Holding of portfolio j: H_j,t is its market cap at the start of period t.
-- French gives caps by month, so on day d of month m: H_j,d = H_j,m * product of (1 + r_j) over the days before d.
{{ config(materialized='view') }}

with
portfolios as (
    select
        region, portfolio_set, origin, frequency, date, axis, bucket, second_axis, second_bucket,
        ret, n_stocks, market_cap
    from {{ ref('stg_portfolios') }}
),

weighed as (select * from portfolios where ret is not null and market_cap > 0),

drifted as (
    select
        days.region, days.portfolio_set, days.origin, days.frequency, days.date, days.axis, days.bucket,
        days.second_axis, days.second_bucket, days.ret, days.n_stocks,
        months.market_cap * coalesce({{ product_of('1 + days.ret', over='earlier_in_month') }}, 1) as holding
    from portfolios as days
    inner join weighed as months
        on
            days.region = months.region and days.portfolio_set = months.portfolio_set
            and days.bucket = months.bucket and days.second_bucket = months.second_bucket
            and {{ month_of('days.date') }} = months.date
    where days.frequency = 'daily' and months.frequency = 'monthly' and days.origin != 'user' and days.ret is not null
    window earlier_in_month as (
        partition by days.region, days.portfolio_set, days.bucket, days.second_bucket, months.date
        order by days.date rows between unbounded preceding and 1 preceding
    )
)

select * from drifted
union all
select * from weighed
