{{ config(meta={'dated_by': 'month'}) }}

select
    axis,
    formation_month,
    month,
    date,
    decile,
    sum(holding) as holding,
    sum(holding * ret) as gain
from {{ ref('int_held_positions') }}
where {{ in_batch('month') }}
group by axis, formation_month, month, date, decile
