select concat_ws(', ', region, axis, frequency, cast(date as string), concat('weights sum to ', sum(weight))) as problem
from {{ ref('sorted_portfolios') }}
group by region, axis, frequency, date
having not coalesce(abs(sum(weight) - 1) < 1e-10 and min(weight) > 0 and count(weight * ret) = count(*), false)
