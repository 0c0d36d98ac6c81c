{% macro build_vars() %}
    {% set values = {} %}
    {% for name in [
        'cap_entry', 'cap_exit', 'liquidity_entry', 'liquidity_exit',
        'adv_days', 'grid_points', 'schedules', 'impute_delistings',
    ] %}
        {% do values.update({name: var(name)}) %}
    {% endfor %}
    {{ return(values) }}
{% endmacro %}


{% macro check_vars() %}
    {% for name in ['cap_entry', 'cap_exit', 'liquidity_entry', 'liquidity_exit'] %}
        {% do require_var(
            name,
            var(name) is number and var(name) is not boolean and 0 <= var(name) <= 1,
            'Give a fraction from 0 to 1, such as 0.995.'
        ) %}
    {% endfor %}
    {% do require_var(
        'cap_entry', var('cap_entry') <= var('cap_exit'),
        'An entry rule cannot be looser than its exit rule: keep it at most cap_exit, which is '
        ~ var('cap_exit') ~ '.'
    ) %}
    {% do require_var(
        'liquidity_entry', var('liquidity_entry') >= var('liquidity_exit'),
        'An entry rule cannot be looser than its exit rule: keep it at least liquidity_exit, which is '
        ~ var('liquidity_exit') ~ '.'
    ) %}
    {% for name, lowest, highest in [('adv_days', 1, 1260), ('grid_points', 3, 2001)] %}
        {% do require_var(
            name,
            var(name) is integer and lowest <= var(name) <= highest,
            'Give a whole number from ' ~ lowest ~ ' to ' ~ highest ~ '.'
        ) %}
    {% endfor %}
    {% set known = formation_months().keys() | list + ['daily'] %}
    {% set schedules = var('schedules') %}
    {% do require_var(
        'schedules',
        schedules is sequence and schedules and not schedules | reject('in', known) | list,
        'Give a list of one or more of these, such as [monthly]: ' ~ known | join(', ') ~ '.'
    ) %}
    {% do require_var('impute_delistings', var('impute_delistings') is boolean, 'Give true or false.') %}
{% endmacro %}


{% macro require_var(name, is_valid, mend) %}
    {% if not is_valid %}
        {% do exceptions.raise_compiler_error('The var ' ~ name ~ ' is ' ~ tojson(var(name)) ~ '. ' ~ mend) %}
    {% endif %}
{% endmacro %}
