{{ config(severity='warn') }}

with
cases as (
    select
        finding,
        description,
        concat_ws(' ', 'stock ' || label, concat('on ', date)) as place,
        case
            when finding in ('dominant_stocks', 'stale_exits', 'extreme_returns', 'extreme_cap_changes')
                then concat(round(100 * value, 1), '%')
            when finding = 'calendar_gaps' then concat(cast(value as bigint), ' days')
            when finding = 'no_delistings' then concat('one of ', cast(value as bigint), ' that year')
            when finding = 'rows_after_delisting' then concat(cast(value as bigint), ' rows')
            else 'counted as 0'
        end as size,
        count(*) over (partition by finding) as n_cases,
        row_number() over (partition by finding order by value desc, date, stock_id) as severity_rank
    from {{ ref('findings') }}
)

select
    concat(
        description, ' See ', place, ' (', size, '); audit.findings lists ', n_cases, ' under ', finding, '.'
    ) as problem
from cases
where severity_rank = 1
