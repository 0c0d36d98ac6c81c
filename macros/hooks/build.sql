{# The start and the end of every dbt run. Analyses never read Spark's own tables, so only DuckDB's
   file needs the care of `in_place.sql`. #}

{% macro begin_build() %}
    {% if execute %}
        {% do settle_settings() %}
        {% if is_writing_run() %}
            {% set manifest = read_manifest() %}
            {% if target.type == 'duckdb' %}
                {% do begin_writing() %}
            {% endif %}
            {% do create_sources(manifest) %}
            {% if target.type == 'duckdb' %}
                {% do record_source_lineage(manifest) %}
            {% endif %}
        {% endif %}
    {% endif %}
{% endmacro %}


{% macro end_build(results) %}
    {% if execute %}
        {% if is_writing_run() and target.type == 'duckdb' %}
            {% do end_writing(results) %}
            {% do report_unrepeatable_nodes(results) %}
        {% endif %}
        {% for result in results if result.node.resource_type == 'test' and result.status in ['fail', 'warn'] %}
            {% do print_problems(result) %}
        {% endfor %}
    {% endif %}
{% endmacro %}


{% macro is_writing_run() %}
    {{ return(flags.WHICH in ['build', 'run']) }}
{% endmacro %}


{# Every data test returns sentences, and its description gives the cause and the fix.
   `capaxis build` picks these messages out of the log by their first word. #}
{% macro print_problems(result) %}
    {% set shown = 5 if result.status == 'fail' else 20 %}
    {% set problems = run_query(
        'select * from (' ~ result.node.compiled_code ~ '\n) as problems order by 1 limit ' ~ shown
    ).columns[0].values() | list %}
    {% if result.status == 'warn' %}
        {% do log('Test that warns: ' ~ result.node.name, info=is_capaxis_build()) %}
        {% for problem in problems %}
            {% do log('Warning: ' ~ problem, info=true) %}
        {% endfor %}
    {% else %}
        {% set more = ['and ' ~ (result.failures - shown) ~ ' more'] if result.failures > shown else [] %}
        {% set cause = result.node.description | trim or 'The data test ' ~ result.node.name ~ ' failed.' %}
        {% do log('Stopped: ' ~ ([cause] + problems + more) | join('\n  '), info=true) %}
    {% endif %}
{% endmacro %}
