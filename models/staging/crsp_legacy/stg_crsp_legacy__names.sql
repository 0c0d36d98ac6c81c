select
    permno as stock_id,
    namedt as first_date,
    coalesce(nameendt, date '9999-12-31') as last_date,
    {{ legacy_listing() }}
from {{ source('raw', 'crsp_legacy_names') }}
