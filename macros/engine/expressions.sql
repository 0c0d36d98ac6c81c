{# Expressions that the engines spell differently. #}

{# A string literal that holds any text. #}
{% macro text(value) -%}
    {{ adapter.dispatch('text', 'capaxis')(value) }}
{%- endmacro %}

{% macro duckdb__text(value) -%}
    '{{ value | replace("'", "''") }}'
{%- endmacro %}

{# Spark also substitutes ${...} inside strings. #}
{% macro spark__text(value) -%}
    '{{ value | replace('\\', '\\\\') | replace("'", "\\'") | replace('$', '\\u0024') }}'
{%- endmacro %}


{# After a `*`: leave out this column. #}
{% macro all_but(column) -%}
    {{ 'except' if target.type == 'spark' else 'exclude' }} ({{ column }})
{%- endmacro %}


{# The product of values that are zero or more, as an aggregate or over a window. #}
{% macro product_of(value, over=none) -%}
    {{ adapter.dispatch('product_of', 'capaxis')(value, 'over ' ~ over if over else '') }}
{%- endmacro %}

{% macro duckdb__product_of(value, over) -%}
    product({{ value }}) {{ over }}
{%- endmacro %}

{% macro spark__product_of(value, over) -%}
    exp(sum(case when {{ value }} = 0 then cast('-inf' as double) else ln({{ value }}) end) {{ over }})
{%- endmacro %}


{# An aggregate: the sum of the `count` largest values, which needs no sort of the rest. #}
{% macro sum_of_largest(value, count) -%}
    {{ adapter.dispatch('sum_of_largest', 'capaxis')(value, count) }}
{%- endmacro %}

{% macro duckdb__sum_of_largest(value, count) -%}
    list_sum(max({{ value }}, {{ count }}))
{%- endmacro %}

{% macro spark__sum_of_largest(value, count) -%}
    aggregate(slice(sort_array(collect_list({{ value }}), false), 1, {{ count }}), 0e0, (total, one) -> total + one)
{%- endmacro %}


{# The latest value before this row that is not null. #}
{% macro latest_earlier(value, over) -%}
    {{ adapter.dispatch('latest_earlier', 'capaxis')(value, over) }}
{%- endmacro %}

{% macro duckdb__latest_earlier(value, over) -%}
    lag({{ value }} ignore nulls) over {{ over }}
{%- endmacro %}

{% macro spark__latest_earlier(value, over) -%}
    last_value({{ value }}) ignore nulls over {{ over }}
{%- endmacro %}


{# In a select list: one row for each whole number from `first` to `last`. #}
{% macro each_number(first, last) -%}
    {{ adapter.dispatch('each_number', 'capaxis')(first, last) }}
{%- endmacro %}

{% macro duckdb__each_number(first, last) -%}
    unnest(generate_series({{ first }}, {{ last }}))
{%- endmacro %}

{% macro spark__each_number(first, last) -%}
    explode(sequence({{ first }}, {{ last }}))
{%- endmacro %}
