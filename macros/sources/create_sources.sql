{# Each source is a view of the manifest's files, typed and empty where nothing is loaded, so that
   a build passes on any subset of inputs. #}
{% macro create_sources(manifest) %}
    {% set sources = graph.sources.values() | selectattr('source_name', '==', 'raw') | list %}
    {% do run_query('create schema if not exists ' ~ sources[0].schema) %}
    {% for source in sources %}
        {% set paths = [] %}
        {% for file in manifest.files if file.table == source.name %}
            {% do paths.append(warehouse_folder() ~ '/' ~ file.path) %}
        {% endfor %}
        {% call statement(auto_begin=false) %}
            create or replace view {{ source.schema }}.{{ source.name }} as
            {% if source.name == 'manifest' %}
                {{ select_manifest(manifest) }}
            {% elif paths %}
                {{ select_parquet(paths) }}
            {% else %}
                select
                    {% for column in source.columns.values() %}
                        cast(null as {{ column.data_type }}) as {{ column.name }}{{ ',' if not loop.last }}
                    {% endfor %}
                where false
            {% endif %}
        {% endcall %}
    {% endfor %}
{% endmacro %}
