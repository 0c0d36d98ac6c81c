select
    schedules.schedule,
    sums.axis,
    month,
    sums.decile,
    sums.n_stocks,
    sums.holding / sum(sums.holding) over market as cap_share,
    sums.holding * sums.holding / sums.squared_holding as effective_n_stocks,
    sums.top_five_holding / sum(sums.holding) over market as top_five_share
from {{ ref('int_compound_sums') }} as sums
inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
where sums.decile is not null and not schedules.forms_daily
window market as (partition by schedules.schedule, month)
order by schedules.schedule, month, sums.decile
