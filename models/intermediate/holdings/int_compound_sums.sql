-- The two sums behind weights and the market return (section 3.1):
--   w_i = H_i / sum of H, and R_M = (sum of H * R) / sum of H

{{ config(meta={'dated_by': 'month', 'batch_rows': 10000000, 'batch_years': 15}) }}

select
    axis,
    formation_month,
    month,
    decile,
    sum(holding) as holding,
    sum(holding * ret) as holding_times_ret,
    count(*) as n_stocks,
    sum(holding * holding) as squared_holding,
    {{ sum_of_largest('holding', 5) }} as top_five_holding
from {{ ref('int_compound_positions') }}
where {{ in_batch('month') }}
group by axis, formation_month, month, decile
