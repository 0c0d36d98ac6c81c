select
    date,
    {{ month_of('date') }} as month,
    cast(row_number() over (order by date) as int) as day_number,
    layout,
    n_rows,
    lag(date) over (order by date) as previous_date,
    lag(layout) over (order by date) as previous_layout
from {{ ref('int_loaded_dates') }}
