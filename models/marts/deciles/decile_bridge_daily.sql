-- The bridge of size deciles (section 8.2): D_t(k) = C_t(k) - s_t(k) * R_M,t, over the k largest deciles.

{{ config(meta={'dated_by': 'date', 'batch_rows': 'all'}) }}

with
deciles as (
    select schedules.schedule, sums.*
    from {{ ref('int_held_sums') }} as sums
    inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
    where sums.decile is not null and not schedules.forms_daily and {{ in_batch('sums.date') }}
),

bridge as ({{ decile_bridge('deciles', keys=['schedule', 'axis', 'date']) }})

select * from bridge
order by schedule, axis, date, largest_deciles
