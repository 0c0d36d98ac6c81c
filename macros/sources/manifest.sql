{% macro warehouse_folder() %}
    {{ return(env_var('CAPAXIS_WAREHOUSE', '') or 'warehouse') }}
{% endmacro %}


{# The current inputs of the warehouse's manifest.json, which is absent until the first load. #}
{% macro read_manifest() %}
    {% set found = run_query(select_file_text(warehouse_folder() ~ '/manifest.json')) %}
    {% if not found.rows %}
        {% do refuse_to_empty_the_database() %}
        {{ return({'files': [], 'sources': [], 'allows_gaps': false, 'warnings': []}) }}
    {% endif %}
    {% set manifest = fromjson(found.rows[0][0]) %}
    {% if not manifest or manifest.format_version > versions().format %}
        {% do exceptions.raise_compiler_error(
            'manifest.json in ' ~ warehouse_folder() ~ ' is damaged, or a later capaxis wrote it. '
            ~ 'Run `capaxis status` to see which.'
        ) %}
    {% endif %}
    {{ return(manifest.current) }}
{% endmacro %}


{# With no manifest the sources are empty, and a build would replace every table with nothing. #}
{% macro refuse_to_empty_the_database() %}
    {% set build_info = adapter.get_relation(target.database, target.schema, 'build_info') %}
    {% if build_info and run_query('select 1 from ' ~ build_info ~ " where input_checksums != '{}'").rows %}
        {% do exceptions.raise_compiler_error(
            warehouse_folder() ~ ' has a database but no manifest.json, so a build would empty it. '
            ~ 'Copy manifest.json and raw/ from the original warehouse, or use another folder.'
        ) %}
    {% endif %}
{% endmacro %}


{# The one row of the source `manifest`. #}
{% macro select_manifest(manifest) %}
    {% set checksums = {} %}
    {% for file in manifest.files %}
        {% do checksums.update({file.table ~ '/' ~ file.part: file.checksum}) %}
    {% endfor %}
    select
        {{ text(tojson(checksums, sort_keys=true)) }} as input_checksums,
        {{ text(tojson(manifest.sources)) }} as sources,
        {{ text(tojson(manifest.warnings)) }} as load_warnings,
        {{ manifest.sources | selectattr('is_synthetic') | list | length > 0 }} as is_synthetic,
        {{ manifest.allows_gaps }} as allows_gaps
{% endmacro %}
