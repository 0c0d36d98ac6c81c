-- Bucket b of an axis adds up its portfolios j across the other axis of a two-way sort:
-- H_b = sum of H_j, r_b = sum of H_j * r_j / H_b, and its weight is w_b = H_b / sum of all H.
with
holdings as (select * from {{ ref('int_portfolio_holdings') }}),

along_each_axis as (
    select
        region, portfolio_set, origin, frequency, date, axis, second_axis as other_axis,
        bucket, ret, n_stocks, holding
    from holdings
    union all
    select
        region, portfolio_set, origin, frequency, date, second_axis as axis, axis as other_axis,
        second_bucket as bucket, ret, n_stocks, holding
    from holdings
    where second_axis is not null
),

buckets as (
    select
        region, portfolio_set, origin, frequency, date, axis, other_axis, bucket,
        -- A bucket of one portfolio keeps its return to the last digit.
        case when count(*) = 1 then max(ret) else sum(holding * ret) / nullif(sum(holding), 0) end as ret,
        cast(sum(n_stocks) as bigint) as n_stocks,
        sum(holding) as holding
    from along_each_axis
    group by region, portfolio_set, origin, frequency, date, axis, other_axis, bucket
),

weighted as (
    select
        *,
        holding / nullif(sum(holding) over same_date, 0) as weight,
        count(*) over same_date as n_on_date
    from buckets
    window same_date as (partition by region, portfolio_set, axis, frequency, date)
),

-- The US size deciles count only on dates that have all ten.
complete as (
    select * from weighted
    where holding > 0 and (n_on_date = 10 or region != 'us' or portfolio_set != 'market_cap')
),

positions as (
    select
        region, portfolio_set, axis, frequency, bucket,
        cast(row_number() over (partition by region, portfolio_set, axis, frequency order by bucket desc) as int)
            as position,
        cast(count(*) over (partition by region, portfolio_set, axis, frequency) as int) as last_position
    from complete
    group by region, portfolio_set, axis, frequency, bucket
)

select
    region, portfolio_set, origin, axis, other_axis, frequency, date, bucket, position, last_position,
    ret, weight, n_stocks
from complete
inner join positions using (region, portfolio_set, axis, frequency, bucket)
