-- The two sums behind weights and the market return (section 3.1):
--   w_i = H_i / sum of H, and R_M = (sum of H * R) / sum of H

{{ config(meta={'dated_by': 'month'}) }}

select
    axis,
    formation_month,
    month,
    date,
    decile,
    sum(holding) as holding,
    sum(holding * ret) as holding_times_ret
from {{ ref('int_held_positions') }}
where {{ in_batch('month') }}
group by axis, formation_month, month, date, decile
