select
    {{ ciz_columns('mth') }},
    -- MthRet holds the delisting return, unless that is missing (M) or came too late to count (G).
    coalesce(mthdelflg in ('M', 'G'), false) as lacks_delisting_return
from {{ source('raw', 'crsp_ciz_monthly') }}
