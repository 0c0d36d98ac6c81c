-- The stocks whose rows end before the data do, and those of them that have no delisting.

with
endings as (
    select stock_id, max(month) as month, min(growth) > 0 as is_unexplained
    from {{ ref('int_stock_months') }}
    group by stock_id
)

select
    year(months.month) as year,
    max(months.month_end) as last_month_end,
    count(*) as n_ended,
    count(case when endings.is_unexplained then 1 end) as n_unexplained,
    min(case when endings.is_unexplained then endings.stock_id end) as stock_id
from endings
inner join {{ ref('int_months') }} as months on endings.month = months.month
where months.next_month is not null
group by year(months.month)
