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


{# Descending on the axis. Ties go to the larger cap, and then to the lower identifier. #}
{% macro axis_order(market_cap) -%}
    axis_value desc, {{ market_cap }} desc, identifier_rank
{%- endmacro %}
