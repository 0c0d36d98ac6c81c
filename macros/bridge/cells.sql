{# Cuts an ordered portfolio at every grid point p (section 3.1), without joining stocks to the grid.

   The prefix at p is the fewest stocks, from the first, whose weights add up to p or more. Its weight is
   the realized share s(p), and its sum of weight * return is C(p). So a stock is in the prefix exactly when
   the stocks before it fall short of p, and each stock has a first grid point at which it is in.
   A cell holds the stocks with the same first point. Its prefix serves every point until the next cell's.

   Take four stocks and five grid points, p = 0, 1/4, 1/2, 3/4 and 1, numbered 0 to 4:

       stock  weight  return  weight before it  first p above that  first_point
       A      0.500    0.50   0                 1/4                 1
       B      0.250   -0.25   0.500             3/4                 3
       C      0.125    1.00   0.750             1                   4
       D      0.125    0.00   0.875             1                   4

   The market return is 0.3125. There are three cells, and running sums over them give s and C:

       cell  first_point  last_point  s(p)  C(p)    bridge: C(p) - s(p) * 0.3125
       A     1            2           0.50  0.2500   0.093750
       B     3            3           0.75  0.1875  -0.046875
       C, D  4            4           1.00  0.3125   0

   A alone reaches both 1/4 and 1/2, so its cell serves two points. `spread_over_grid` then gives each
   point its row. The unit test `prefix_ends_at_the_first_stock_that_reaches_p` runs this example.

   `positions` has `keys`, `stock_id`, `holding`, `ret` and `tied_value`. They are sorted on the columns
   `highest_first`, if any, and then on `rank`, lowest first. `sums` has `keys`, `holding` and
   `holding_times_ret`, summed over the same positions. Both are dated by `month`. #}
{% macro cut_into_cells(positions, sums, keys, rank, highest_first=[]) %}
    {% set positions = with_ties_held_together(positions, keys) if has_own_axes() else positions %}
    {% set keys = keys | join(', ') %}
    {% set sort_columns = (highest_first + [rank]) | join(', ') %}
    {% set order_by = (highest_first + [rank]) | join(' desc, ') %}
    {# The first thing sorted on, with the sign that makes it rise along the axis. It serves only `is_in_order`. #}
    {% set rising = '-' ~ highest_first[0] if highest_first else rank %}
    with
    portfolios as (
        select
            {{ keys }},
            cast(row_number() over (order by {{ keys }}) as {{ portfolio_number_type() }}) as portfolio_number,
            sum(holding) as total_holding,
            sum(holding_times_ret) / sum(holding) as market_return
        from {{ sums }}
        where {{ in_batch('month') }}
        group by {{ keys }}
    ),

    weights as (
        select portfolio_number, {{ sort_columns }}, stock_id, holding / total_holding as weight, ret
        from {{ positions }} as positions
        inner join portfolios using ({{ keys }})
        where {{ in_batch('positions.month') }}
    ),

    accumulated as ({{ with_running_share('weights', 'portfolios', order_by) }}),

    placed as (
        select
            *,
            least(
                cast(floor((cum_share - weight + {{ share_tolerance() }}) * {{ grid_steps() }}) as int) + 1,
                {{ grid_steps() }}
            ) as first_point
        from accumulated
    ),

    cells as (
        select
            portfolio_number,
            first_point,
            cast(count(*) as int) as n_stocks,
            max_by(stock_id, cum_share) as boundary_stock_id,
            max(cum_share) as cum_share,
            min({{ rising }}) as starts_at,
            max({{ rising }}) as ends_at,
            sum(weight) as weight,
            sum(weight * ret) as contribution,
            sum(weight * ret * ({{ rank_area_loading('cum_share', 'weight') }})) as rank_area_contribution
        from placed
        group by portfolio_number, first_point
    )

    select
        {{ keys }},
        first_point,
        lead(first_point - 1, 1, {{ grid_steps() }}) over along_axis as last_point,
        n_stocks,
        boundary_stock_id,
        sum(weight) over prefix as realized_share,
        sum(contribution) over prefix as prefix_return,
        coalesce(sum(contribution) over tail, 0) as tail_return,
        rank_area_contribution,
        total_holding,
        market_return,
        abs(cum_share - sum(weight) over prefix) < {{ share_tolerance() }}
        and coalesce(ends_at <= lead(starts_at) over along_axis, true) as is_in_order
    from cells
    inner join portfolios using (portfolio_number)
    window
        along_axis as (partition by portfolio_number order by first_point),
        prefix as (
            partition by portfolio_number order by first_point rows between unbounded preceding and current row
        ),
        tail as (
            partition by portfolio_number order by first_point rows between 1 following and unbounded following
        )
{% endmacro %}


{# Stocks with the same value on a user's axis have no order among them, and cutting them by cap would test
   size instead. So each earns its group's return, R = (sum of H * R) / sum of H, over the stocks with its
   `tied_value`. Any part of the group is then the whole group, held in proportion. #}
{% macro with_ties_held_together(positions, keys) %}
    (
        select stocks.* {{ all_but('ret') }}, coalesce(ties.ret, stocks.ret) as ret
        from {{ positions }} as stocks
        left join (
            select {{ keys | join(', ') }}, tied_value, sum(holding * ret) / sum(holding) as ret
            from {{ positions }}
            where tied_value is not null and {{ in_batch('month') }}
            group by {{ keys | join(', ') }}, tied_value
            having count(*) > 1
        ) as ties
            on stocks.tied_value = ties.tied_value
            {% for key in keys %} and stocks.{{ key }} = ties.{{ key }}{% endfor %}
    )
{% endmacro %}


{# 1/2 - m in the rank-area return (section 3.2), where m is the midpoint of a holding's stretch of the axis. #}
{% macro rank_area_loading(cum_share, weight) -%}
    0.5e0 - ({{ cum_share }} - {{ weight }} / 2)
{%- endmacro %}


{# One row for each grid point of each portfolio in `cells`. Both ends are set exactly (section 4.4):
   s(0) = C(0) = 0, s(1) = 1 and C(1) = the market return, so that the bridge is zero there. #}
{% macro spread_over_grid(cells, keys) %}
    {% set keys = keys | join(', ') %}
    with
    points as (
        select
            *,
            {{ each_number('case when first_point = 1 then 0 else first_point end', 'last_point') }} as point
        from {{ cells }}
    )

    select
        {{ keys }},
        cast(point as double) / {{ grid_steps() }} as p,
        case point when 0 then 0 when {{ grid_steps() }} then 1 else realized_share end as realized_share,
        case point when 0 then 0 when {{ grid_steps() }} then market_return else prefix_return end as prefix_return,
        market_return,
        case when point > 0 then boundary_stock_id end as boundary_stock_id
    from points
{% endmacro %}
