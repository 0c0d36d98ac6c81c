{% macro warehouse_folder() %}
    {{ return(env_var('CAPAXIS_WAREHOUSE', '') or 'warehouse') }}
{% endmacro %}


{# The contents of the warehouse's JSON files by name. They are read once, so that a load or a change of
   settings during a run cannot give its models different inputs. #}
{% macro warehouse_files() %}
    {% set memory = capaxis.run_memory() %}
    {% if 'files' not in memory and capaxis.sees_the_warehouse() %}
        {% set found = run_query(capaxis.select_json_files(capaxis.warehouse_folder(), ['manifest', 'settings'])) %}
        {% set files = {} %}
        {% for path, content in found.rows %}
            {% do files.update({modules.re.search('(\\w+)\\.json$', path).group(1): fromjson(content)}) %}
        {% endfor %}
        {% do memory.update({'files': files}) %}
    {% endif %}
    {{ return(memory.get('files', {})) }}
{% endmacro %}


{# The current inputs of the warehouse's manifest.json, which is absent until the first load. #}
{% macro read_manifest() %}
    {% set nothing = {'files': [], 'sources': [], 'allows_gaps': false, 'warnings': []} %}
    {% set manifest = capaxis.warehouse_files().get('manifest', {'format_version': 0, 'current': nothing}) %}
    {% if not manifest or manifest.format_version > capaxis.versions().format %}
        {% do exceptions.raise_compiler_error(
            'manifest.json in ' ~ capaxis.warehouse_folder() ~ ' is damaged, or a later capaxis wrote it. '
            ~ 'Run `capaxis status` to see which.'
        ) %}
    {% endif %}
    {{ return(manifest.current) }}
{% endmacro %}


{# What `capaxis settings` has stored. #}
{% macro stored_settings() %}
    {% set settings = capaxis.warehouse_files().get('settings', {}) %}
    {% if settings is not mapping %}
        {% do exceptions.raise_compiler_error(
            'settings.json in ' ~ capaxis.warehouse_folder() ~ ' is damaged. '
            ~ 'Delete it, and set its values again with `capaxis settings`.'
        ) %}
    {% endif %}
    {{ return(settings) }}
{% endmacro %}


{% macro has_raw_table(pattern) %}
    {% set tables = capaxis.read_manifest().files | map(attribute='table') | unique | join('\n') %}
    {{ return(modules.re.search('(?m)^(' ~ pattern ~ ')$', tables) is not none) }}
{% endmacro %}


{% macro is_crsp() %}
    {{ return(capaxis.has_raw_table('crsp_.*')) }}
{% endmacro %}


{# Whether the user has loaded an axis to sort on, besides market cap. #}
{% macro has_own_axes() %}
    {{ return(capaxis.has_raw_table('characteristics')) }}
{% endmacro %}


{% macro is_monthly_panel() %}
    {{ return(capaxis.has_raw_table('.*_monthly')) }}
{% endmacro %}


{# The raw tables of stock-days or stock-months, which have one file for each year. #}
{% macro is_stock_table(name) %}
    {{ return(name.endswith(('_daily', '_monthly'))) }}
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
