{# Formats 1 and 2 kept French's US size deciles in a raw table of their own. These are its `rows` as
   rows of `portfolios`. `_store/migration.py` stores them so, which is why this file is plain Jinja;
   plain dbt reads them so until then. #}
{% macro size_deciles_as_portfolios(rows) %}
    select
        'us' as region, 'market_cap' as portfolio_set, 'one-way' as origin, frequency,
        'market_cap' as axis, cast(null as string) as second_axis, date, decile as bucket, 0 as second_bucket,
        ret, n_firms, n_firms * average_size * 1e6 as market_cap,
        cast(null as string) as provider, cast(null as string) as category
    from {{ rows }}
{% endmacro %}
