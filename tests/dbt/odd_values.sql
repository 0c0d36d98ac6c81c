{{ config(severity='warn') }}

with
examples as (
    select
        finding,
        description,
        concat_ws(
            ' ',
            'stock ' || label,
            case when label is not null and label != cast(stock_id as string) then concat('(id ', stock_id, ')') end,
            concat('on ', date),
            concat('(value ', round(value, 3), ')')
        ) as example,
        count(*) over (partition by finding) as n_cases,
        row_number() over (partition by finding order by value desc, date, stock_id) as place
    from {{ ref('findings') }}
)

select concat(description, ' Largest of ', n_cases, ' in audit.findings (', finding, '): ', example, '.') as problem
from examples
where place = 1
