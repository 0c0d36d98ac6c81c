-- Sorted portfolios that come without market caps. They have no weights, and so no bridge here: an analysis
-- fits weights to its own sample. Where several sets of portfolios give the same axis, one is chosen.
with
portfolios as (select * from {{ ref('stg_portfolios') }} where provider != 'french'),

-- A file that was taken out of its zip has no category, but another set of the same axis may.
categories as (
    select region, axis, provider, min(category) as any_category
    from portfolios
    group by region, axis, provider
),

candidates as (
    select
        region, frequency, portfolio_set,
        row_number() over (
            partition by region, axis, frequency
            order by
                case provider when 'user' then 1 when 'global-q' then 2 else 3 end,
                case origin when 'one-way' then 1 else 2 end,
                count(distinct bucket) desc,
                portfolio_set
        ) as precedence
    from portfolios
    group by region, axis, frequency, portfolio_set, origin, provider
    having count(market_cap) = 0
),

chosen as (
    select portfolios.*
    from portfolios
    inner join candidates using (region, frequency, portfolio_set)
    where candidates.precedence = 1
),

positions as (
    select
        region, axis, frequency, bucket, second_bucket,
        cast(dense_rank() over (partition by region, axis, frequency order by bucket desc) as int) as position,
        count(*) over (partition by region, axis, frequency) as n_portfolios
    from chosen
    group by region, axis, frequency, bucket, second_bucket
),

periods as (
    select region, axis, frequency, date, count(*) as n_returns
    from chosen
    group by region, axis, frequency, date
)

select
    region, axis, frequency, date, bucket, position, second_bucket, ret, n_stocks,
    n_returns = n_portfolios as is_complete,
    provider,
    coalesce(category, any_category) as category,
    origin, portfolio_set
from chosen
inner join categories using (region, axis, provider)
inner join positions using (region, axis, frequency, bucket, second_bucket)
inner join periods using (region, axis, frequency, date)
order by region, axis, frequency, date, position, second_bucket
