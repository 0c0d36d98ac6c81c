{# The bridge of sorted buckets, each taken as one stock: for each `keys`, one row for every
   `n_buckets` from 0 to `last_position`.

   `buckets` has `keys`, `position` (1 comes first), `last_position`, `holding` and `holding_times_ret`.
   An empty bucket has no row there, and repeats the boundary before it here. #}
{% macro bucket_bridge(buckets, keys) %}
    {% set keys = keys | join(', ') %}
    with
    totals as (
        select
            {{ keys }},
            max(last_position) as n_positions,
            sum(holding) as total_holding,
            sum(holding_times_ret) / sum(holding) as market_return
        from {{ buckets }}
        group by {{ keys }}
    ),

    boundaries as (
        select *, {{ each_number(0, 'n_positions') }} as position from totals
    ),

    weights as (
        select
            {{ keys }},
            cast(position as int) as n_buckets,
            position = n_positions as is_last,
            market_return,
            coalesce(holding / total_holding, 0) as weight,
            coalesce(holding_times_ret / total_holding, 0) as contribution
        from boundaries
        left join {{ buckets }} using ({{ keys }}, position)
    ),

    accumulated as (
        select
            *,
            case when is_last then 1 else sum(weight) over prefix end as realized_share,
            case when is_last then market_return else sum(contribution) over prefix end as prefix_return
        from weights
        window prefix as (
            partition by {{ keys }} order by n_buckets rows between unbounded preceding and current row
        )
    )

    select
        {{ keys }},
        n_buckets,
        realized_share,
        prefix_return,
        prefix_return - realized_share * market_return as bridge_return,
        sum(contribution * ({{ rank_area_loading('realized_share', 'weight') }}))
            over (partition by {{ keys }}) as rank_area_return,
        market_return
    from accumulated
{% endmacro %}
