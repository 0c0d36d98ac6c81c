select concat_ws(', ', region, axis, frequency, cast(date as string)) as problem
from {{ ref('uncapped_portfolios') }}
where not coalesce(ret >= -1, false)
