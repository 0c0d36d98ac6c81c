with
calendar as (select * from {{ ref('int_calendar') }}),

-- Five dates on each side, or more on one side near the calendar's ends.
neighbourhoods as (
    select
        date,
        n_rows,
        {{ each_number('first_neighbour', 'first_neighbour + 10') }} as day_number
    from (
        select *, greatest(least(day_number - 5, max(day_number) over () - 10), 1) as first_neighbour
        from calendar
    ) as located
),

compared as (
    select neighbourhoods.date, neighbourhoods.n_rows, median(calendar.n_rows) as usual_rows
    from neighbourhoods
    inner join calendar on neighbourhoods.day_number = calendar.day_number
    where calendar.date != neighbourhoods.date
    group by neighbourhoods.date, neighbourhoods.n_rows
)

select concat(date, ': ', n_rows, ' row(s), where nearby dates have ', cast(usual_rows as bigint)) as problem
from compared
where n_rows < usual_rows / 2
