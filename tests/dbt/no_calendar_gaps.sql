select concat('nothing between ', previous_date, ' and ', date) as problem
from {{ ref('int_calendar') }}
where
    {{ days_between('previous_date', 'date') }} > 14
    and not {{ execute and read_manifest().allows_gaps }}
