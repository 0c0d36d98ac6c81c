select
    axis,
    identifier,
    date as known_on,
    value as axis_value
from {{ source('raw', 'characteristics') }}
where value is not null
