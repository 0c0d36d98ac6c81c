-- Each year is judged, and so are all years together.
select
    concat(
        sum(n_unexplained), ' of the ', sum(n_ended), ' stocks that end ',
        coalesce('in ' || cast(year as string), 'before the data do'), ' have no delisting'
    ) as problem
from {{ ref('int_endings') }}
where {{ is_crsp() and not setting('allow_missing_delistings') }}
group by rollup(year)
having sum(n_ended) >= 20 and sum(n_unexplained) > sum(n_ended) / 2
order by year nulls first
