select
    {{ versions().format }} as format_version,
    '{{ versions().product }}' as product_version,
    {{ text(tojson(build_vars())) }} as vars,
    input_checksums,
    sources,
    load_warnings,
    is_synthetic,
    cast(null as string) as stock_rows_location,
    -- The last hook sets this, once every model and test has passed.
    false as is_finished
from {{ source('raw', 'manifest') }}
