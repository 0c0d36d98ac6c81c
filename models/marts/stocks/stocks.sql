with
ids as (select distinct stock_id from {{ ref('int_stock_months') }})

select
    ids.stock_id,
    coalesce(labels.label, cast(ids.stock_id as string)) as label
from ids
left join {{ ref('stg_stock_labels') }} as labels on ids.stock_id = labels.stock_id
order by ids.stock_id
