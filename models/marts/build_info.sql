select
    {{ versions().format }} as format_version,
    '{{ versions().product }}' as product_version,
    {{ text(tojson(setting_values())) }} as vars,
    input_checksums,
    sources,
    load_warnings,
    is_synthetic,
    cast(null as string) as stock_rows_location,
    -- The last hook sets this, once every model and test has passed.
    false as is_finished,
    {{ text(tojson(stored_settings(), sort_keys=true)) }} as stored_settings,
    {{ text(tojson(setting_values(one_off_vars()), sort_keys=true)) }} as one_off_vars,
    risk_free
from {{ source('raw', 'manifest') }}
cross join {{ ref('int_risk_free') }}
