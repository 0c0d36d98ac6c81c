with thin as ({{ thin_dates(ref('int_calendar')) }})

select concat(date, ': ', n_rows, ' row(s), where nearby dates have ', cast(usual_rows as bigint)) as problem
from thin
