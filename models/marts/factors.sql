select
    provider,
    frequency,
    date,
    factor,
    ret,
    is_theme,
    false as is_from_stocks
from {{ ref('stg_factors') }}

union all

select
    'panel' as provider,
    frequency,
    date,
    factor,
    ret,
    false as is_theme,
    true as is_from_stocks
from {{ ref('int_panel_factors') }}

order by provider, frequency, factor, date
