{# A model is a plain select over all of history, between dates that no data reach. The `by_year`
   materialization swaps them for each batch's own. #}

{% macro open_bounds() %}
    {{ return({'year_before': '0999-01-01', 'start': '1000-01-01', 'end': '9000-12-31'}) }}
{% endmacro %}


{% macro in_batch(date) -%}
    {{ date }} between date '{{ open_bounds().start }}' and date '{{ open_bounds().end }}'
{%- endmacro %}


{% macro in_batch_or_year_before(date) -%}
    {{ date }} between date '{{ open_bounds().year_before }}' and date '{{ open_bounds().end }}'
{%- endmacro %}


{% macro through_batch(date) -%}
    {{ date }} <= date '{{ open_bounds().end }}'
{%- endmacro %}


{% macro bounded(sql, first_year, last_year) %}
    {{ return(sql
        | replace(open_bounds().year_before, (first_year - 1) ~ '-01-01')
        | replace(open_bounds().start, first_year ~ '-01-01')
        | replace(open_bounds().end, last_year ~ '-12-31')
    ) }}
{% endmacro %}


{# [first year, last year] pairs from `first_year` on, each ending once it has `batch_rows`
   stock-days or `batch_years` years of them. #}
{% macro year_batches(first_year, batch_rows, batch_years) %}
    {% set years = run_query(
        'select year, n_rows from meta.stock_years where year >= ' ~ first_year ~ ' order by year'
    ) %}
    {% set batches = [] %}
    {% set open = namespace(first_year=first_year, rows=0, years=0) %}
    {% for year, n_rows in years.rows %}
        {% set open.rows, open.years = open.rows + n_rows, open.years + 1 %}
        {% if (open.rows >= batch_rows or open.years == batch_years) and not loop.last %}
            {% do batches.append([open.first_year, year | int]) %}
            {% set open.first_year, open.rows, open.years = year | int + 1, 0, 0 %}
        {% endif %}
    {% endfor %}
    {{ return(batches + [[open.first_year, 8999]]) }}
{% endmacro %}
