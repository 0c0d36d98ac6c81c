-- The two sums behind weights and the market return (section 3.1):
--   w_i = H_i / sum of H, and R_M = (sum of H * R) / sum of H

{{ config(meta={'dated_by': 'month', 'batch_rows': 10000000, 'batch_years': 15}) }}

with
ranked as (
    select
        *,
        row_number() over (partition by axis, formation_month, month, decile order by holding desc) as rank_in_decile
    from {{ ref('int_compound_positions') }}
    where {{ in_batch('month') }}
)

select
    axis,
    formation_month,
    month,
    decile,
    sum(holding) as holding,
    sum(holding * ret) as holding_times_ret,
    count(*) as n_stocks,
    sum(holding * holding) as squared_holding,
    sum(case when rank_in_decile <= 5 then holding end) as top_five_holding
from ranked
group by axis, formation_month, month, decile
