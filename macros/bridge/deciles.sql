{# The bridge of ten size deciles taken as ten stocks, largest first (section 8.2): eleven rows for each `keys`.

   `deciles` has `keys`, `decile`, `holding` and `holding_times_ret`. #}
{% macro decile_bridge(deciles, keys) %}
    {% set buckets = '(select *, 11 - decile as position, 10 as last_position from ' ~ deciles ~ ') as buckets' %}
    select
        {{ keys | join(', ') }},
        n_buckets as largest_deciles,
        realized_share,
        prefix_return,
        bridge_return,
        rank_area_return,
        market_return
    from ({{ bucket_bridge(buckets, keys) }}) as bridge
{% endmacro %}
