with
formations as (
    select
        axis,
        formation_month,
        count(*) as n_stocks,
        count(*) - count(tied_value) + count(distinct tied_value) as n_values,
        sum(formation_cap) as cap,
        sum(case when tied_value is not null then formation_cap end) as tied_cap
    from {{ ref('int_formation_ranks') }}
    group by axis, formation_month
),

-- The daily schedule is sampled on each month's first day.
markets as (
    select schedules.schedule, formations.formation_month, months.formation_date, formations.cap
    from formations
    inner join {{ ref('int_schedule_months') }} as schedules on formations.formation_month = schedules.month
    inner join {{ ref('int_months') }} as months on schedules.month = months.month
    where formations.axis = 'market_cap' and schedules.formation_month = schedules.month
)

select
    markets.schedule,
    axes.axis,
    markets.formation_date,
    coalesce(formations.n_stocks, 0) as n_stocks,
    coalesce(formations.cap / markets.cap, 0) as cap_covered,
    coalesce(formations.tied_cap / formations.cap, 0) as tied_share,
    coalesce(formations.n_values, 0) as n_values,
    axes.factor
from markets
cross join {{ ref('int_axes') }} as axes
left join formations on axes.axis = formations.axis and markets.formation_month = formations.formation_month
