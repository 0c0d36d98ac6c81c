{% macro versions() %}
    {{ return({'product': '1.0.0', 'format': 1}) }}
{% endmacro %}


{# Layers get plain schema names, and the marts go to the profile's schema. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ adapter.dispatch('schema_name', 'capaxis')(custom_schema_name) }}
{%- endmacro %}

{% macro duckdb__schema_name(layer) -%}
    {{ layer or target.schema }}
{%- endmacro %}

{# A metastore is shared with other projects. #}
{% macro spark__schema_name(layer) -%}
    {{ target.schema ~ ('_' ~ layer if layer else '') }}
{%- endmacro %}


{# The slack in every comparison of a computed share with a threshold or a grid point. #}
{% macro share_tolerance() -%}
    1e-12
{%- endmacro %}


{% macro grid_steps() -%}
    {{ var('grid_points') - 1 }}
{%- endmacro %}


{# The months in which each schedule that holds its positions forms them. #}
{% macro formation_months() %}
    {{ return({
        'annual_jul': [7],
        'annual_jan': [1],
        'quarterly': [1, 4, 7, 10],
        'monthly': range(1, 13) | list,
    }) }}
{% endmacro %}
