{# The bridge of ten deciles taken as ten stocks, largest first: eleven rows for each `keys`.

   `deciles` has `keys`, `decile`, `holding` and `gain` (holding times return). A decile with no
   stock has no row there, and repeats the boundary before it here. #}
{% macro decile_bridge(deciles, keys) %}
    {% set keys = keys | join(', ') %}
    with
    totals as (
        select {{ keys }}, sum(holding) as total_holding, sum(gain) / sum(holding) as market_return
        from {{ deciles }}
        group by {{ keys }}
    ),

    boundaries as (
        select *, {{ each_number(1, 11) }} as decile from totals
    ),

    weights as (
        select
            {{ keys }},
            cast(11 - decile as int) as largest_deciles,
            market_return,
            coalesce(holding / total_holding, 0) as weight,
            coalesce(gain / total_holding, 0) as contribution
        from boundaries
        left join {{ deciles }} using ({{ keys }}, decile)
    ),

    accumulated as (
        select
            *,
            case when largest_deciles = 10 then 1 else sum(weight) over prefix end as realized_share,
            case when largest_deciles = 10 then market_return else sum(contribution) over prefix end as prefix_return
        from weights
        window prefix as (
            partition by {{ keys }} order by largest_deciles rows between unbounded preceding and current row
        )
    )

    select
        {{ keys }},
        largest_deciles,
        realized_share,
        prefix_return,
        prefix_return - realized_share * market_return as bridge_return,
        sum(contribution * ({{ rank_area_loading('realized_share', 'weight') }}))
            over (partition by {{ keys }}) as rank_area_return,
        market_return
    from accumulated
{% endmacro %}
