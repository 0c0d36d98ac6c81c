{# What differs between a daily and a monthly panel.

   A monthly panel goes through the same models as a daily one. `load` dates each of its rows on
   the last day of its month, so the calendar has one "trading day" in each month. The compound
   bridge, which treats a month as one period, then needs nothing else. #}

{# In a `where` clause: rows that only a daily panel has. #}
{% macro is_daily_panel() %}
    {{ return(not is_monthly_panel()) }}
{% endmacro %}


{# More days than this between two dates of the calendar mean that data are missing. #}
{% macro longest_step_in_days() %}
    {{ return(31 if is_monthly_panel() else 14) }}
{% endmacro %}


{# The dates over which volume is averaged. A month stands for 21 trading days, so 63 are three. #}
{% macro n_volume_dates() %}
    {{ return((setting('adv_days') + 20) // 21 if is_monthly_panel() else setting('adv_days')) }}
{% endmacro %}


{% macro built_schedules() %}
    {% set schedules = setting('schedules') | unique | reject('in', ['daily'] if is_monthly_panel() else []) | list %}
    {% if not schedules %}
        {% do exceptions.raise_compiler_error(
            'The setting schedules holds only daily, which needs daily stock data, and yours are monthly. '
            ~ 'Run `capaxis settings --reset schedules`, and build without it in --vars.'
        ) %}
    {% endif %}
    {{ return(schedules) }}
{% endmacro %}
