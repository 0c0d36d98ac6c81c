select concat('nothing between ', previous_date, ' and ', date) as problem
from {{ ref('int_calendar') }}
where
    {{ days_between('previous_date', 'date') }} > {{ longest_step_in_days() }}
    and not {{ execute and read_manifest().allows_gaps }}
