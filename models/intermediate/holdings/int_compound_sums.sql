{{ config(meta={'dated_by': 'month', 'batch_rows': 10000000}) }}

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
    sum(holding * ret) as gain,
    count(*) as n_stocks,
    sum(holding * holding) as squared_holding,
    sum(case when rank_in_decile <= 5 then holding end) as top_five_holding
from ranked
group by axis, formation_month, month, decile
