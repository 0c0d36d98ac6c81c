{# Cuts an ordered portfolio into cells, without joining stocks to the grid.

   The prefix at p ends at the first stock whose cumulative weight reaches p, so a stock is in it
   exactly when the stocks before it fall short of p. A cell holds the stocks that first appear at
   the same grid point, and its prefix serves every point until the next cell begins.

   `positions` has `keys`, `stock_id`, `holding`, `ret`, and the columns of `order_by`, whose first
   term must be `axis_value desc`. `sums` has `keys`, `holding` and `gain`, summed over the same
   positions in a pass of its own. Both are dated by `month`. #}
{% macro cut_into_cells(positions, sums, keys, order_by) %}
    {% set keys = keys | join(', ') %}
    {% set sort_columns = order_by | replace(' desc', '') %}
    with
    portfolios as (
        select
            {{ keys }},
            cast(row_number() over (order by {{ keys }}) as int) as portfolio_number,
            sum(holding) as total_holding,
            sum(gain) / sum(holding) as market_return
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
            max(axis_value) as highest_value,
            min(axis_value) as lowest_value,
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
        and coalesce(lowest_value >= lead(highest_value) over along_axis, true) as is_in_order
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


{# One half, less the midpoint of a holding's stretch of the axis. #}
{% macro rank_area_loading(cum_share, weight) -%}
    0.5e0 - ({{ cum_share }} - {{ weight }} / 2)
{%- endmacro %}


{# One row for each grid point of each portfolio in `cells`. Both ends are set exactly. #}
{% macro spread_over_grid(cells, keys) %}
    {% set keys = keys | join(', ') %}
    with
    points as (
        select
            *,
            {{ each_number('case when first_point = 1 then 0 else first_point end', 'last_point') }} as point
        from {{ cells }}
    ),

    closed as (
        select
            {{ keys }},
            cast(point as double) / {{ grid_steps() }} as p,
            case point when 0 then 0 when {{ grid_steps() }} then 1 else realized_share end as realized_share,
            case point when 0 then 0 when {{ grid_steps() }} then market_return else prefix_return end as prefix_return,
            market_return,
            case when point > 0 then boundary_stock_id end as boundary_stock_id
        from points
    )

    select
        {{ keys }},
        p,
        realized_share,
        prefix_return,
        prefix_return - realized_share * market_return as bridge_return,
        boundary_stock_id
    from closed
{% endmacro %}
