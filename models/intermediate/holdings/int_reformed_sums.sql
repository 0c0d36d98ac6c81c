{{ config(meta={'dated_by': 'month', 'batch_rows': 5000000}) }}

select
    axis,
    month,
    date,
    sum(holding) as holding,
    sum(holding * ret) as gain
from {{ ref('int_reformed_positions') }}
where {{ in_batch('month') }}
group by axis, month, date
