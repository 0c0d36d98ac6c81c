select
    provider,
    frequency,
    date,
    factor,
    ret,
    is_theme
from {{ ref('stg_factors') }}
order by provider, frequency, factor, date
