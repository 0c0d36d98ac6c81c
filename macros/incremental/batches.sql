{# A model is a plain select over all of history, between dates that no data reach. The `by_year`
   materialization swaps them for each batch's own. #}

{% macro open_bounds() %}
    {{ return({'year_before': '0999-01-01', 'start': '1000-01-01', 'end': '9000-12-31'}) }}
{% endmacro %}


{% macro in_batch(date) -%}
    {{ date }} between date '{{ capaxis.open_bounds().start }}' and date '{{ capaxis.open_bounds().end }}'
{%- endmacro %}


{% macro in_batch_or_year_before(date) -%}
    {{ date }} between date '{{ capaxis.open_bounds().year_before }}' and date '{{ capaxis.open_bounds().end }}'
{%- endmacro %}


{% macro through_batch(date) -%}
    {{ date }} <= date '{{ capaxis.open_bounds().end }}'
{%- endmacro %}


{% macro bounded(sql, first_year, last_year) %}
    {{ return(sql
        | replace(capaxis.open_bounds().year_before, (first_year - 1) ~ '-01-01')
        | replace(capaxis.open_bounds().start, first_year ~ '-01-01')
        | replace(capaxis.open_bounds().end, last_year ~ '-12-31')
    ) }}
{% endmacro %}


{# [first year, last year] pairs from `first_year` on, each ending once it has `batch_rows`
   stock-days or `batch_years` years of them. With `batch_rows` 'all', rows never end a batch. #}
{% macro year_batches(first_year, batch_rows, batch_years) %}
    {% if batch_rows == 'all' and not batch_years %}
        {{ return([[first_year, 8999]]) }}
    {% endif %}
    {% set years = run_query(
        'select year, n_rows from meta.stock_years where year >= ' ~ first_year ~ ' order by year'
    ) %}
    {% set batches = [] %}
    {% set open = namespace(first_year=first_year, rows=0, years=0) %}
    {% for year, n_rows in years.rows %}
        {% set open.rows, open.years = open.rows + n_rows, open.years + 1 %}
        {% if ((batch_rows != 'all' and open.rows >= batch_rows) or open.years == batch_years) and not loop.last %}
            {% do batches.append([open.first_year, year | int]) %}
            {% set open.first_year, open.rows, open.years = year | int + 1, 0, 0 %}
        {% endif %}
    {% endfor %}
    {{ return(batches + [[open.first_year, 8999]]) }}
{% endmacro %}


{# A model that ignores the batch's bounds would store each row once for every batch. #}
{% macro require_batch_filter(sql, dated_by) %}
    {% if capaxis.open_bounds().start not in sql and capaxis.open_bounds().year_before not in sql %}
        {% do capaxis.refuse_batches(dated_by, 'never filters on in_batch()') %}
    {% endif %}
{% endmacro %}


{# Runs these batches side by side. Earlier ones hold only earlier years, so the years of these must
   hold all of their rows. #}
{% macro insert_batches(table, sql, dated_by, batches, is_first) %}
    {% set first_year, last_year = batches[0][0], batches[-1][1] %}
    {% set insert %}
        {{ 'create or replace table ' ~ table ~ ' as' if is_first else 'insert into ' ~ table }}
        {% for years in batches %}
            select * from ({{ capaxis.bounded(sql, *years) }}
            ) {{ 'union all' if not loop.last }}
        {% endfor %}
    {% endset %}
    {% set inserted = run_query(insert).rows[0][0] %}
    {% set inside = run_query(
        'select count(*) from ' ~ table ~ ' where ' ~ dated_by ~ " >= date '" ~ first_year ~ "-01-01' and "
        ~ dated_by ~ " < date '" ~ (last_year + 1) ~ "-01-01'"
    ).rows[0][0] %}
    {% if inserted != inside %}
        {% do capaxis.refuse_batches(
            dated_by,
            'gave ' ~ (inserted - inside) ~ ' row(s) whose ' ~ dated_by ~ ' is missing or outside the years being built'
        ) %}
    {% endif %}
{% endmacro %}


{% macro refuse_batches(dated_by, fault) %}
    {% do exceptions.raise_compiler_error(
        'The model ' ~ model.name ~ ' (' ~ model.original_file_path ~ ') has meta.dated_by but ' ~ fault
        ~ ', so rows would be stored more than once. Filter each of its selects with `where {{ capaxis.in_batch("'
        ~ dated_by ~ '") }}`, or remove dated_by to build it in one statement.'
    ) %}
{% endmacro %}
