{# A setting's value: from --vars, else from the warehouse's settings.json, else the default in
   dbt_project.yml. Unit tests see nothing of the warehouse. #}
{% macro setting(name) %}
    {% set settled = capaxis.run_memory().get('settings', {}) %}
    {% if name in settled %}
        {{ return(settled[name]) }}
    {% endif %}

    {% set value = capaxis.chosen_value(name) %}
    {% if value is none and name == 'currency' %}
        {{ return('USD' if capaxis.is_crsp() else none) }}
    {% elif value is none and name == 'panel_factors' %}
        {{ return(capaxis.has_raw_table('panel_.*')) }}
    {% elif value and name == 'breakpoint_exchanges' %}
        {{ return(([value] if value is string else value) | map('lower') | list) }}
    {% endif %}
    {{ return(value) }}
{% endmacro %}


{% macro chosen_value(name) %}
    {% set chosen = {} %}
    {% if capaxis.sees_the_warehouse() %}
        {% do chosen.update(capaxis.stored_settings()) %}
        {% do chosen.update(capaxis.one_off_vars()) %}
    {% endif %}
    {{ return(chosen[name] if name in chosen else var(name)) }}
{% endmacro %}


{# The settings that this run was given with --vars. #}
{% macro one_off_vars() %}
    {% set given = {} %}
    {% set names = capaxis.setting_names().split() %}
    {% for name, value in (invocation_args_dict.get('vars') or {}).items() if name in names %}
        {% do given.update({name: value}) %}
    {% endfor %}
    {{ return(given) }}
{% endmacro %}


{% macro setting_values(names=none) %}
    {% set values = {} %}
    {% for name in (setting_names().split() if names is none else names) %}
        {% do values.update({name: setting(name)}) %}
    {% endfor %}
    {{ return(values) }}
{% endmacro %}


{# Refuse a wrong setting, and fix the others for this run. Another project's models, which cannot
   see our vars, then read the same values as ours. #}
{% macro settle_settings() %}
    {% set chosen = {} %}
    {% for name in setting_names().split() %}
        {% do chosen.update({name: chosen_value(name)}) %}
    {% endfor %}
    {% for problem in setting_problems(chosen, var('schedule_definitions') | list).strip().splitlines()[:1] %}
        {% set name, fix = problem.split(': ', 1) %}
        {% do exceptions.raise_compiler_error('The var ' ~ name ~ ' is ' ~ tojson(chosen[name]) ~ '. ' ~ fix) %}
    {% endfor %}
    {% do run_memory().update({'settings': setting_values()}) %}
{% endmacro %}
