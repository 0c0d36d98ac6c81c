{# Plain dbt writes to the DuckDB file in place. These macros keep `build_info` true meanwhile: it
   says "unfinished" from a run's first step, until our tables are known to agree with it again. #}

{# The row of `build_info`, or nothing before the first build. #}
{% macro last_build() %}
    {% set build_info = adapter.get_relation(target.database, target.schema, 'build_info') %}
    {% set rows = run_query('select * from ' ~ build_info).rows if build_info else [] %}
    {{ return(rows[0].dict() if rows else {}) }}
{% endmacro %}


{% macro begin_writing() %}
    {% set last = last_build() %}
    {# With no manifest the sources are empty, and a build would replace every table with nothing. #}
    {% if 'manifest' not in warehouse_files() and last.get('input_checksums', '{}') != '{}' %}
        {% do exceptions.raise_compiler_error(
            warehouse_folder() ~ ' has a database but no manifest.json, so a build would empty it. '
            ~ 'Copy manifest.json and raw/ from the original warehouse, or use another folder.'
        ) %}
    {% endif %}

    {% call statement(auto_begin=false) %}
        create schema if not exists meta;
        create table if not exists meta.lineage (node text, item text, year int, checksum text);
        create or replace table meta.latest_run as select '{{ invocation_id }}' as invocation_id
    {% endcall %}
    {% do run_memory().update({'last_build': last, 'own_lineage': own_lineage()}) %}
    {% if own_models() | selectattr('unique_id', 'in', selected_resources) | list %}
        {% do mark_finished(false) %}
    {% endif %}
    {% if not last.get('stock_rows_location') %}  {# tables that came from Spark have no lineage #}
        {% do set_aside_namesakes() %}
    {% endif %}
    {% do record_own_relations() %}
{% endmacro %}


{# Finished: every model and data test of ours has passed; or the last build had finished, and this
   run changed none of our tables and failed none of our tests. The user's models do not count. #}
{% macro end_writing(results) %}
    {% do require_same_database() %}
    {% set own = (own_models() + own_tests()) | map(attribute='unique_id') | list %}
    {% set ran = results | selectattr('node.unique_id', 'in', own) | list %}
    {% set passed = ran | selectattr('status', 'in', ['success', 'pass', 'warn']) | list %}
    {% set failed = ran | selectattr('status', 'in', ['error', 'fail']) | list %}
    {% set is_unchanged = own_lineage() == run_memory().own_lineage %}
    {% set is_sample = invocation_args_dict.get('empty') or invocation_args_dict.get('sample') %}

    {% set last = run_memory().last_build %}
    {# `capaxis build` leaves out only what has passed already, on the same inputs. #}
    {% if passed | length == (ran if is_capaxis_build() else own) | length and not is_sample %}
        {% do mark_finished(true) %}
        {% if not is_capaxis_build() %}
            {% do warn_after_plain_build(last) %}
        {% endif %}
    {% elif last.get('is_finished') and is_unchanged and not failed %}
        {% do mark_finished(true) %}
    {% endif %}
{% endmacro %}


{# `capaxis build` gives the first of these warnings itself, and has no need of the second. #}
{% macro warn_after_plain_build(last) %}
    {% set last_vars = fromjson(last.get('one_off_vars') or last.get('vars', '{}')) %}
    {% set notice = dropped_vars_notice(last_vars, one_off_vars(), setting_values()).split() %}
    {% if notice %}
        {% do log('Warning: ' ~ notice | join(' '), info=true) %}
    {% endif %}
    {% if run_query(
        "select 1 from duckdb_databases() where database_name = current_database() and tags['storage_version'] >= 'v2'"
    ).rows %}
        {% do log('Warning: DuckDB 1.x cannot open this database. Run `capaxis build` to convert it.', info=true) %}
    {% endif %}
{% endmacro %}


{% macro mark_finished(is_finished) %}
    {% set build_info = adapter.get_relation(target.database, target.schema, 'build_info') %}
    {% if build_info and 'is_finished' in adapter.get_columns_in_relation(build_info) | map(attribute='name') %}
        {% do run_query('update ' ~ build_info ~ ' set is_finished = ' ~ is_finished) %}
        {% do adapter.commit() %}
    {% endif %}
{% endmacro %}


{# A checksum that changes whenever one of our tables or views does. #}
{% macro own_lineage() %}
    {% set query %}
        select sum(hash(node, item, year, checksum))::text || '.' from meta.lineage
        where node in ({% for node in own_models() %}'{{ node.unique_id }}',{% endfor %})
    {% endset %}
    {{ return(run_query(query).rows[0][0]) }}
{% endmacro %}


{# dbt lets go of the file between models. Another dbt may then write to it, or `capaxis build` may
   replace it, and going on would mix two builds' tables under one `build_info`. #}
{% macro require_same_database() %}
    {% if not capaxis.is_capaxis_build()
        and not run_query("from meta.latest_run where invocation_id = '" ~ invocation_id ~ "'").rows %}
        {% do exceptions.raise_compiler_error(
            'Another build has written to ' ~ capaxis.warehouse_folder() ~ ' since this one began, so this '
            ~ 'one stops. Wait for the other to end, and run this command again.'
        ) %}
    {% endif %}
{% endmacro %}
