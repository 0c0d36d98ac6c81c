select
    provider,
    frequency,
    date,
    factor,
    ret,
    coalesce(is_theme, false) as is_theme
from {{ source('raw', 'factors') }}
