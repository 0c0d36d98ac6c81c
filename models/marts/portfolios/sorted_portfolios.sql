-- Return r_b and weight w_b = H_b / sum of all H of each bucket b, where H is its cap at the period's start.
-- Where several sets of portfolios give the same axis, one is chosen.
with
buckets as (select * from {{ ref('int_portfolio_buckets') }}),

candidates as (
    select
        region, axis, frequency, portfolio_set,
        row_number() over (
            partition by region, axis, frequency
            order by
                case origin when 'user' then 1 when 'one-way' then 2 else 3 end,
                last_position desc,
                case other_axis when 'market_cap' then 1 when 'value' then 2 else 3 end,
                portfolio_set
        ) as precedence
    from buckets
    group by region, axis, frequency, portfolio_set, origin, other_axis, last_position
)

select region, axis, frequency, date, bucket, position, ret, weight, n_stocks, origin, portfolio_set
from buckets
inner join candidates using (region, axis, frequency, portfolio_set)
where precedence = 1
order by region, axis, frequency, date, position
