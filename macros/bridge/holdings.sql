{# What is left of a dollar in a stock after a row of `stock_days`. #}
{% macro surviving_growth() -%}
    case when is_delisting then 0 else 1 + retx end
{%- endmacro %}


{# A formation may use the latest value dated before its day, if at most 18 months old. #}
{% macro is_known_at(axis_values, formation_date) -%}
    {{ axis_values }}.known_on < {{ formation_date }}
    and {{ axis_values }}.superseded_on >= {{ formation_date }}
    and {{ axis_values }}.known_on >= {{ months_after(formation_date, -18) }}
{%- endmacro %}


{# With no axis but size, a constant spares every join and sum from comparing text on each stock-day. #}
{% macro axis_of(positions) -%}
    {{ positions ~ '.axis' if has_own_axes() else "'market_cap'" }}
{%- endmacro %}


{# Descending on the axis. Ties go to the larger cap, and then to the lower identifier. #}
{% macro axis_order(market_cap) -%}
    axis_value desc, {{ market_cap }} desc, identifier_rank
{%- endmacro %}


{# A value on a breakpoint is not above it, however the breakpoint's interpolation was rounded. #}
{% macro is_above(value, breakpoint) -%}
    ({{ value }} > {{ breakpoint }} + abs({{ breakpoint }}) * {{ share_tolerance() }})
{%- endmacro %}


{# One row for each schedule and month, with the month in which the portfolio then held was formed.

   A schedule's formation months cut each year into periods, and a portfolio forms in the first month
   of its period that the data have. With formations in [1, 4, 10], June 2001 is in period 2001 * 3 + 2,
   as two of those months have come, and so are April to September. The data's first month has no
   portfolio, since no month-end precedes it. #}
{% macro schedule_months(schedules, months) %}
    {% for schedule in schedules %}
        {% set forms_in = formation_months().get(schedule, range(1, 13)) | list %}
        select
            {{ text(schedule) }} as schedule,
            {{ schedule == 'daily' }} as forms_daily,
            month,
            min(month) over (partition by period) as formation_month
        from (
            select
                month,
                year(month) * {{ forms_in | length }}
                {% for number in forms_in %} + cast(month(month) >= {{ number }} as int){% endfor %} as period
            from {{ months }}
            where month_number > 1
        ) as periods
        {{ 'union all' if not loop.last }}
    {% endfor %}
{% endmacro %}


{# Each open position at the start of each month in which it is held, as `opening_holding`.

   Section 4.3 updates a holding as H(t+1) = H(t) * (1 + RETX), and then shares the day's dividends among
   all positions in proportion. That multiplies every holding by the same number, so it changes no weight.
   We leave it out, and a holding is then a plain product, which needs no recursion.

   `bought` has `formation_month`, `stock_id`, `formation_cap` and the `columns` to carry along.
   `months` says in which `month`s the purchase of a `formation_month` is held. #}
{% macro held_until_next_formation(bought, months, stock_months, columns) %}
    with
    terms as (
        select formation_month, month, count(*) over (partition by formation_month) > 1 as is_held_on
        from {{ months }} as months
        where {{ in_batch_or_year_before('formation_month') }} and {{ in_batch_or_year_before('month') }}
    ),

    -- A stock's growth since a formation is the same in every portfolio, so it is computed once.
    -- A month without rows leaves the position as it was.
    grown as (
        select
            formation_month,
            month,
            stock_id,
            coalesce({{ product_of('growth', over='earlier_months') }}, 1) as growth_since_formation
        from terms
        inner join {{ stock_months }} using (month)
        where is_held_on
        window earlier_months as (
            partition by stock_id, formation_month order by month rows between unbounded preceding and 1 preceding
        )

        union all

        select formation_month, month, stock_id, 1 as growth_since_formation
        from terms
        inner join {{ stock_months }} using (month)
        where not is_held_on
    )

    select
        formation_month,
        month,
        stock_id,
        {% for column in columns %}bought.{{ column }}, {% endfor %}
        bought.formation_cap * growth_since_formation as opening_holding
    from grown
    inner join {{ bought }} as bought using (formation_month, stock_id)
    where growth_since_formation > 0 and {{ in_batch('month') }} and {{ in_batch_or_year_before('formation_month') }}
{% endmacro %}
