{# Adds `cum_share`, the running sum of `weight` within each `portfolio_number`, in `order_by` order.
   `weights` has those columns, and each portfolio's weights sum to one. #}
{% macro with_running_share(weights, portfolios, order_by) %}
    {{ return(adapter.dispatch('with_running_share', 'capaxis')(weights, portfolios, order_by)) }}
{% endmacro %}

{% macro spark__with_running_share(weights, portfolios, order_by) %}
    select
        *,
        sum(weight) over (
            partition by portfolio_number order by {{ order_by }}
            rows between unbounded preceding and current row
        ) as cum_share
    from {{ weights }}
{% endmacro %}

{# The same, at two fifths of the cost: sort once, and let one sum stream over all portfolios, with a
   weight of -1 after each to bring it back to zero. DuckDB keeps a subquery's order through
   such a window. The data test `stocks_accumulate_in_order` guards that, and the rounding that
   builds up over a batch. #}
{% macro duckdb__with_running_share(weights, portfolios, order_by) %}
    select *
    from (
        select *, fsum(weight) over (rows unbounded preceding) as cum_share
        from (
            select * from {{ weights }}
            union all by name
            select portfolio_number, -1 as weight from {{ portfolios }}
            order by portfolio_number, {{ order_by }}
        )
    )
    where weight >= 0
{% endmacro %}


{# DuckDB sorts fastest on the first eight bytes of a key, so a short number leaves room for the rank.
   On one axis, a batch of four years has under 6,000 portfolios. Many axes could pass 65,535. #}
{% macro portfolio_number_type() -%}
    {{ adapter.dispatch('portfolio_number_type', 'capaxis')() }}
{%- endmacro %}

{% macro duckdb__portfolio_number_type() -%}
    {{ 'int' if capaxis.has_own_axes() else 'usmallint' }}
{%- endmacro %}

{% macro spark__portfolio_number_type() -%}
    int
{%- endmacro %}
