with
counted as (
    select
        month_end,
        count(*) as n_base_stocks,
        count(case when is_member then 1 end) as n_members,
        sum(case when is_member then market_cap else 0 end) / sum(market_cap) as cap_kept,
        sum(case when is_member then adv else 0 end) / nullif(sum(adv), 0) as dollar_volume_kept,
        count(case when reason = 'entered' then 1 end) as n_entries
    from {{ ref('universe') }}
    group by month_end
)

select
    month_end,
    n_base_stocks,
    n_members,
    cast(n_members as double) / n_base_stocks as stocks_kept,
    cap_kept,
    dollar_volume_kept,
    n_entries,
    lag(n_members, 1, 0) over (order by month_end) + n_entries - n_members as n_exits
from counted
order by month_end
