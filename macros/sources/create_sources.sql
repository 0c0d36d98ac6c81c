{# The raw tables that `capaxis load` writes, in however many files they are declared. A user's own
   source may be called `raw` too, and is left alone. #}
{% macro raw_sources() %}
    {% set sources = [] %}
    {% for source in graph.sources.values()
        if source.source_name == 'raw' and source.fqn[:2] == ['capaxis', 'staging']
        and (source.name == 'manifest' or source.columns.values() | selectattr('data_type') | list) %}
        {% do sources.append(source) %}
    {% endfor %}
    {{ return(sources) }}
{% endmacro %}


{# Each source is a view of the manifest's files, typed and empty where nothing is loaded, so that
   a build passes on any subset of inputs. #}
{% macro create_sources(manifest) %}
    {% for schema in raw_sources() | map(attribute='schema') | unique %}
        {% do run_query('create schema if not exists ' ~ schema) %}
    {% endfor %}
    {% for source in raw_sources() %}
        {% set paths = [] %}
        {% for file in manifest.files if file.table == source.name %}
            {% do paths.append(warehouse_folder() ~ '/' ~ file.path) %}
        {% endfor %}
        {% call statement(auto_begin=false) %}
            create or replace view {{ source.schema }}.{{ source.name }} as
            {% if source.name == 'manifest' %}
                {{ select_manifest(manifest) }}
            {% elif paths %}
                {{ select_parquet(paths, source.columns.values() | list) }}
            {% else %}
                {{ select_no_rows(source.columns.values() | list) }}
            {% endif %}
            {% for file in manifest.files if file.table == 'size_portfolios' and source.name == 'portfolios' %}
                union all {{ size_deciles_as_portfolios(parquet_file(warehouse_folder() ~ '/' ~ file.path)) }}
            {% endfor %}
        {% endcall %}
    {% endfor %}
{% endmacro %}
