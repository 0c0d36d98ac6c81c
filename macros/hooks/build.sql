{# Plain `dbt build` writes in place, so `build_info` says "unfinished" from its first step until
   every model and data test has passed. #}

{% macro begin_build() %}
    {% if execute %}
        {% do check_vars() %}
        {% if flags.WHICH in ['build', 'run'] %}
            {% set manifest = read_manifest() %}
            {% do mark_finished(false) %}
            {% do create_sources(manifest) %}
            {% do record_source_lineage(manifest) %}
        {% endif %}
    {% endif %}
{% endmacro %}


{% macro end_build(results) %}
    {% if execute %}
        {% for result in results if result.node.resource_type == 'test' and result.status in ['fail', 'warn'] %}
            {% do print_problems(result) %}
        {% endfor %}

        {% set passed = results
            | selectattr('status', 'in', ['success', 'pass', 'warn'])
            | map(attribute='node.unique_id') | list %}
        {% set not_passed = graph.nodes.values()
            | selectattr('resource_type', 'in', ['model', 'test'])
            | rejectattr('unique_id', 'in', passed) | list %}
        {% if flags.WHICH == 'build' and not not_passed %}
            {% do mark_finished(true) %}
        {% endif %}
    {% endif %}
{% endmacro %}


{# Every data test returns sentences, and its description gives the cause and the mend.
   `capaxis build` picks these messages out of the log by their first word. #}
{% macro print_problems(result) %}
    {% set shown = 5 if result.status == 'fail' else 20 %}
    {% set problems = run_query(
        'select * from (' ~ result.node.compiled_code ~ '\n) as problems order by 1 limit ' ~ shown
    ).columns[0].values() | list %}
    {% if result.status == 'warn' %}
        {% for problem in problems %}
            {% do log('Warning: ' ~ problem, info=true) %}
        {% endfor %}
    {% else %}
        {% set more = ['and ' ~ (result.failures - shown) ~ ' more'] if result.failures > shown else [] %}
        {% set cause = result.node.description | trim or 'The data test ' ~ result.node.name ~ ' failed.' %}
        {% do log('Stopped: ' ~ ([cause] + problems + more) | join('\n  '), info=true) %}
    {% endif %}
{% endmacro %}


{% macro mark_finished(is_finished) %}
    {% do adapter.dispatch('mark_finished', 'capaxis')(is_finished) %}
{% endmacro %}

{% macro duckdb__mark_finished(is_finished) %}
    {% set build_info = adapter.get_relation(target.database, target.schema, 'build_info') %}
    {% if build_info %}
        {% do run_query('update ' ~ build_info ~ ' set is_finished = ' ~ is_finished) %}
    {% endif %}
{% endmacro %}

{# Analyses never read Spark's tables: they are marked when they are published to DuckDB. #}
{% macro spark__mark_finished(is_finished) %}
{% endmacro %}
