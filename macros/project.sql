{# A macro that a user's model can reach calls others as `capaxis.name`. In a project that installs
   ours as a package, dbt would not find the bare name. #}

{% macro versions() %}
    {{ return({'product': '2.0.0', 'format': 3}) }}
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
    {{ capaxis.setting('grid_points') - 1 }}
{%- endmacro %}


{# The months in which each schedule that holds its positions forms them. #}
{% macro formation_months() %}
    {% set months = {} %}
    {% for name, schedule in var('schedule_definitions').items() if schedule.get('months') %}
        {% do months.update({name: schedule.months}) %}
    {% endfor %}
    {{ return(months) }}
{% endmacro %}


{# A dict that every hook and model of one run shares. dbt has no such thing, but its `graph` is one
   object for the whole run. #}
{% macro run_memory() %}
    {{ return(graph.setdefault('capaxis', {}) if capaxis.sees_the_warehouse() else {}) }}
{% endmacro %}


{# False while dbt parses, in a unit test, and when it compiles with no connection. #}
{% macro sees_the_warehouse() %}
    {{ return(execute and model.resource_type != 'unit_test' and invocation_args_dict.get('introspect', true)) }}
{% endmacro %}


{# Whether `capaxis build` started this run, on a draft of its own, rather than plain dbt. #}
{% macro is_capaxis_build() %}
    {{ return(env_var('_CAPAXIS_DRAFT', '') != '') }}
{% endmacro %}
