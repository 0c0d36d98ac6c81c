-- Concentration within size deciles (section 8.1). The effective number of stocks is the inverse of the
-- Herfindahl index: (sum of H_i)^2 / sum of H_i^2, over the decile's holdings H.

select
    schedules.schedule,
    sums.axis,
    sums.month,
    sums.decile,
    sums.n_stocks,
    sums.holding / sum(sums.holding) over market as cap_share,
    sums.holding * sums.holding / sums.squared_holding as effective_n_stocks,
    sums.top_five_holding / sum(sums.holding) over market as top_five_share,
    breakpoints.breakpoint_exchanges
from {{ ref('int_compound_sums') }} as sums
inner join {{ ref('int_schedule_months') }} as schedules
    on sums.formation_month = schedules.formation_month and sums.month = schedules.month
inner join {{ ref('int_size_breakpoints') }} as breakpoints on sums.formation_month = breakpoints.month
where sums.decile is not null and not schedules.forms_daily
window market as (partition by schedules.schedule, sums.month)
order by schedules.schedule, sums.month, sums.decile
