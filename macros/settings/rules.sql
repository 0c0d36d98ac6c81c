{# Which vars are settings, and what each may be. `capaxis settings` runs this file without dbt
   (`_store/settings.py`), so it is plain Jinja: its macros print text, and call nothing of dbt's. #}

{% macro setting_names() %}
    cap_entry cap_exit liquidity_entry liquidity_exit adv_days grid_points schedules impute_delistings
    allow_missing_delistings
    currency days_per_year breakpoint_exchanges panel_factors risk_free
{% endmacro %}


{# One line for each setting that is wrong: its name, a colon, and the fix. #}
{% macro setting_problems(values, known_schedules) %}
    {% set wrong_shares = [] %}
    {% for name in ['cap_entry', 'cap_exit', 'liquidity_entry', 'liquidity_exit'] %}
        {% if not (values[name] is number and values[name] is not boolean and 0 <= values[name] <= 1) %}
            {% do wrong_shares.append(name) %}
            {{ name }}: Give a fraction from 0 to 1, such as 0.995.
        {% endif %}
    {% endfor %}
    {% set too_loose = 'An entry rule cannot be looser than its exit rule: keep it' %}
    {% if not wrong_shares and values.cap_entry > values.cap_exit %}
        cap_entry: {{ too_loose }} at most cap_exit, which is {{ values.cap_exit }}.
    {% endif %}
    {% if not wrong_shares and values.liquidity_entry < values.liquidity_exit %}
        liquidity_entry: {{ too_loose }} at least liquidity_exit, which is {{ values.liquidity_exit }}.
    {% endif %}

    {% for name, lowest, highest in [('adv_days', 1, 1260), ('grid_points', 3, 2001), ('days_per_year', 100, 366)]
        if name != 'days_per_year' or values[name] is not none %}
        {% if not (values[name] is integer and lowest <= values[name] <= highest) %}
            {{ name }}: Give a whole number from {{ lowest }} to {{ highest }}.
        {% endif %}
    {% endfor %}

    {% set schedules = values.schedules %}
    {% if schedules is not sequence or schedules is mapping or not schedules
        or schedules | reject('in', known_schedules) | list %}
        schedules: Give a list of one or more of these, such as [monthly]: {{ known_schedules | join(', ') }}.
    {% endif %}
    {% for name in ['impute_delistings', 'allow_missing_delistings'] if values[name] is not boolean %}
        {{ name }}: Give true or false.
    {% endfor %}
    {% if values.panel_factors is not none and values.panel_factors is not boolean %}
        panel_factors: Give true or false.
    {% endif %}

    {% set currency = values.currency %}
    {% if currency is not none and not (currency is string and currency.isalpha() and currency | length <= 12) %}
        currency: Give the currency of your market caps in letters, such as CNY or EUR.
    {% endif %}
    {% set rate = values.risk_free %}
    {% if not (rate is none or (rate is string and rate) or (rate is number and rate is not boolean and -0.1 < rate < 1)) %}
        risk_free: Give a factor provider with an `rf` column, such as ff3, or a rate a year, such as 0.02 for 2%, or 0.
    {% endif %}
    {% set exchanges = values.breakpoint_exchanges %}
    {% if exchanges is not none and (
        exchanges is not sequence or exchanges is mapping or not exchanges
        or exchanges | reject('string') | list or exchanges | reject | list
    ) %}
        breakpoint_exchanges: Give a list of exchange names as text, such as [NYSE, AMEX], or all.
    {% endif %}
{% endmacro %}


{# `last` and `given` are the --vars of the last build and of this one. Prints nothing if none is lost. #}
{% macro dropped_vars_notice(last, given, values) %}
    {% set dropped = [] %}
    {% for name, value in last.items() if name not in given and value != values.get(name, value) %}
        {% set text = value | join(',') if value is sequence and value is not string else value %}
        {% do dropped.append(name ~ '=' ~ (text | lower if value is boolean or value is none else text)) %}
    {% endfor %}
    {% if dropped %}
        The last build used {{ dropped | join(' and ') }}, and this one does not, because --vars
        lasts for one build. To keep {{ 'it' if dropped | length == 1 else 'them' }}, run
        `capaxis settings{% for pair in dropped %} {{ '"' ~ pair ~ '"' if ' ' in pair else pair }}{% endfor %}`
        and build again.
    {% endif %}
{% endmacro %}
