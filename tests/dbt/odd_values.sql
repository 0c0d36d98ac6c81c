{{ config(severity='warn') }}

with
cases as (
    select
        finding,
        description,
        concat(coalesce('stock ' || label, 'the data'), ' on ', date) as place,
        case
            when weight is not null then concat(round(100 * weight, 2), '% of the market')
            when finding = 'calendar_gaps' then concat(cast(value as bigint), ' days')
            when finding = 'no_delistings' then concat('one of ', cast(value as bigint), ' that year')
            when finding = 'rows_after_delisting' then concat(cast(value as bigint), ' rows')
            when finding = 'unknown_reasons' then 'counted as 0'
            else concat(round(100 * value, 1), '%')
        end as size,
        affects_results or weight is null as is_shown,
        count(*) over (partition by finding) as n_cases,
        row_number() over (
            partition by finding order by affects_results desc, coalesce(weight, value) desc, date, stock_id
        ) as severity_rank
    from {{ ref('findings') }}
)

select
    concat(
        description, ' See ', place, ' (', size, '); audit.findings lists ', n_cases, ' under ', finding, '.'
    ) as problem
from cases
-- Real data have many contradictions in stocks too small to matter. Those are only listed.
where severity_rank = 1 and is_shown
