select
    concat(
        month_end, ': ', count(case when not is_classified then 1 end), ' of ', count(*),
        ' stocks, such as ', min(case when not is_classified then stock_id end)
    ) as problem
from {{ ref('int_month_end_listings') }}
group by month_end
having count(case when not is_classified then 1 end) > count(*) / 10
