-- Schedules that form on the same day hold the same portfolio until one of them forms again.
-- Later models therefore work by `formation_month`, and compute each portfolio once.
{% for schedule in var('schedules') | unique %}
    select
        {{ text(schedule) }} as schedule,
        {{ schedule == 'daily' }} as forms_daily,
        month,
        min(month) over (partition by period) as formation_month
    from (
        select
            month,
            {% set months = formation_months().get(schedule, formation_months().monthly) -%}
            floor((year(month) * 12 + month(month) - {{ months[0] }}) / {{ 12 // months | length }}) as period
        from {{ ref('int_months') }}
        where month_number > 1
    ) as periods
    {{ 'union all' if not loop.last }}
{% endfor %}
