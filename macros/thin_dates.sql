{# The dates with under half as many rows as the median of their ten nearest dates: five on each
   side, or more on one side near the calendar's ends. `dates` has the columns `date` and `n_rows`.

   `capaxis load` renders this macro too, to warn before the build stops. So it calls no other. #}
{% macro thin_dates(dates) %}
    with
    numbered as (
        select date, n_rows, row_number() over (order by date) as number, count(*) over () as n_dates
        from {{ dates }}
    ),

    offsets as ({% for step in range(11) %}{{ 'union all' if step }} select {{ step }} as step {% endfor %}),

    neighbours as (
        select date, n_rows, greatest(least(number - 5, n_dates - 10), 1) + step as number
        from numbered
        cross join offsets
    )

    select neighbours.date, neighbours.n_rows, median(numbered.n_rows) as usual_rows
    from neighbours
    inner join numbered on neighbours.number = numbered.number
    where numbered.date != neighbours.date
    group by neighbours.date, neighbours.n_rows
    having neighbours.n_rows < median(numbered.n_rows) / 2
{% endmacro %}
