select
    permno as stock_id,
    secinfostartdt as first_date,
    coalesce(secinfoenddt, date '9999-12-31') as last_date,
    {{ ciz_listing() }}
from {{ source('raw', 'crsp_ciz_securities') }}
