select
    stock_id,
    label,
    case when is_identifier then label end as text_identifier,
    name
from {{ source('raw', 'stock_labels') }}
