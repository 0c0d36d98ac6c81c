{# Reading files, which each engine spells in its own way. Both take a path as a pattern. #}

{# The declared `columns` of Parquet files. A column that an earlier release did not write is null. #}
{% macro select_parquet(paths, columns) %}
    {{ return(adapter.dispatch('select_parquet', 'capaxis')(paths, columns)) }}
{% endmacro %}

{% macro duckdb__select_parquet(paths, columns) %}
    {{ select_no_rows(columns) }}
    union all by name
    select * from read_parquet(
        [{% for path in paths %}{{ duckdb_path(path) }},{% endfor %}],
        hive_partitioning = false, union_by_name = true
    )
{% endmacro %}

{% macro spark__select_parquet(paths, columns) %}
    {% for path in paths %}
        {% set stored = run_query('select * from parquet.' ~ spark_path(path) ~ ' limit 0').column_names %}
        select
            {% for column in columns %}
                {{ 'cast(null as ' ~ column.data_type ~ ') as' if column.name not in stored }}
                {{ column.name }}{{ ',' if not loop.last }}
            {% endfor %}
        from parquet.{{ spark_path(path) }} {{ 'union all' if not loop.last }}
    {% endfor %}
{% endmacro %}


{# One file, to select from. #}
{% macro parquet_file(path) %}
    {{ 'parquet.' ~ spark_path(path) if target.type == 'spark' else 'read_parquet(' ~ duckdb_path(path) ~ ')' }}
{% endmacro %}


{% macro select_no_rows(columns) %}
    select
        {% for column in columns %}
            cast(null as {{ column.data_type }}) as {{ column.name }}{{ ',' if not loop.last }}
        {% endfor %}
    where false
{% endmacro %}


{# The path and the whole text of each of these files that exists. Spark fails if none does. #}
{% macro select_json_files(folder, names) %}
    {{ return(adapter.dispatch('select_json_files', 'capaxis')(folder, names)) }}
{% endmacro %}

{% macro duckdb__select_json_files(folder, names) %}
    {% for name in names %}
        select filename, content from read_text({{ capaxis.duckdb_path(folder ~ '/' ~ name ~ '.json') }})
        {{ 'union all' if not loop.last }}
    {% endfor %}
{% endmacro %}

{% macro spark__select_json_files(folder, names) %}
    select path, cast(content as string) as content
    from binaryFile.{{ capaxis.spark_path(folder, '/{' ~ names | join(',') ~ '}.json') }}
{% endmacro %}


{% macro duckdb_path(path) -%}
    {{ capaxis.text(modules.re.sub('[\\[*?]', '[\\g<0>]', path)) }}
{%- endmacro %}

{% macro spark_path(path, pattern='') -%}
    `file://{{ modules.re.sub('[\\[\\]{}*?]', '\\\\\\g<0>', path) | replace('`', '``') }}{{ pattern }}`
{%- endmacro %}
