{# Reading files, which each engine spells in its own way. Both take a path as a pattern. #}

{% macro select_parquet(paths) %}
    {{ return(adapter.dispatch('select_parquet', 'capaxis')(paths)) }}
{% endmacro %}

{% macro duckdb__select_parquet(paths) %}
    select * from read_parquet(
        [{% for path in paths %}{{ duckdb_path(path) }},{% endfor %}], hive_partitioning = false
    )
{% endmacro %}

{% macro spark__select_parquet(paths) %}
    {% for path in paths %}
        select * from parquet.{{ spark_path(path) }} {{ 'union all' if not loop.last }}
    {% endfor %}
{% endmacro %}


{# One row with the file's whole text. In DuckDB, no row if there is no such file. #}
{% macro select_file_text(path) %}
    {{ return(adapter.dispatch('select_file_text', 'capaxis')(path)) }}
{% endmacro %}

{% macro duckdb__select_file_text(path) %}
    select content from read_text({{ duckdb_path(path) }})
{% endmacro %}

{% macro spark__select_file_text(path) %}
    select cast(content as string) as content from binaryFile.{{ spark_path(path) }}
{% endmacro %}


{% macro duckdb_path(path) -%}
    {{ text(modules.re.sub('[\\[*?]', '[\\g<0>]', path)) }}
{%- endmacro %}

{% macro spark_path(path) -%}
    `file://{{ modules.re.sub('[\\[\\]{}*?]', '\\\\\\g<0>', path) | replace('`', '``') }}`
{%- endmacro %}
