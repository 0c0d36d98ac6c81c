{{ config(meta={'dated_by': 'date', 'batch_rows': 5000000}) }}

with
cells as (select * from {{ ref('int_schedule_cells') }} where {{ in_batch('date') }}),

bridge as ({{ spread_over_grid('cells', keys=['schedule', 'axis', 'date']) }})

select * from bridge
order by schedule, axis, date, p
