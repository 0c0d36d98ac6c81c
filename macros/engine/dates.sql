{% macro month_of(date) -%}
    cast(date_trunc('month', {{ date }}) as date)
{%- endmacro %}


{% macro months_after(date, months) -%}
    cast({{ date }} + interval '{{ months }}' month as date)
{%- endmacro %}


{% macro days_between(earlier, later) -%}
    {{ adapter.dispatch('days_between', 'capaxis')(earlier, later) }}
{%- endmacro %}

{% macro duckdb__days_between(earlier, later) -%}
    date_diff('day', {{ earlier }}, {{ later }})
{%- endmacro %}

{% macro spark__days_between(earlier, later) -%}
    datediff({{ later }}, {{ earlier }})
{%- endmacro %}


{# Monday is 1 and Sunday 7. #}
{% macro iso_weekday(date) -%}
    {{ adapter.dispatch('iso_weekday', 'capaxis')(date) }}
{%- endmacro %}

{% macro duckdb__iso_weekday(date) -%}
    isodow({{ date }})
{%- endmacro %}

{% macro spark__iso_weekday(date) -%}
    (weekday({{ date }}) + 1)
{%- endmacro %}
