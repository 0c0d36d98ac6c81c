-- The investable universe (section 4.1). With the default settings:
--   a stock enters when   CumME <= 0.995 and its liquidity percentile >= 0.05
--   a member stays while  CumME <= 0.999 and its liquidity percentile >= 0.025

{{ config(meta={'dated_by': 'month_end', 'batch_rows': 'all'}) }}

with
-- Membership depends on a stock's whole past, and on no other stock's.
histories as (
    select * from {{ ref('int_base_stocks') }}
    where
        {{ through_batch('month_end') }}
        and stock_id in (
            select batch.stock_id from {{ ref('int_base_stocks') }} as batch where {{ in_batch('batch.month_end') }}
        )
),

screened as (
    select
        *,
        {% for rule in ['entry', 'exit'] -%}
            cum_cap_share <= {{ setting('cap_' ~ rule) }} + {{ share_tolerance() }} as passes_cap_{{ rule }},
            skips_liquidity_screen or coalesce(
                liquidity_percentile >= {{ setting('liquidity_' ~ rule) }} - {{ share_tolerance() }}, false
            ) as passes_liquidity_{{ rule }},
        {% endfor -%}
        coalesce(
            lag(month_number) over (partition by stock_id order by month_number) = month_number - 1, false
        ) as was_base_stock
    from histories
),

-- Whatever it was before, a stock is in after a month that passes the entry rules, and out after
-- one that fails the exit rules or starts a new run of base months without passing. So the latest
-- such month decides, and hysteresis needs no recursion.
decided as (
    select
        *,
        case
            when passes_cap_entry and passes_liquidity_entry then true
            when not (passes_cap_exit and passes_liquidity_exit and was_base_stock) then false
        end as decision
    from screened
),

carried as (
    select
        *,
        was_base_stock and {{ latest_earlier('decision', over='earlier_months') }} as is_incumbent
    from decided
    window earlier_months as (
        partition by stock_id order by month_number rows between unbounded preceding and 1 preceding
    )
)

select
    month_end,
    stock_id,
    market_cap,
    cum_cap_share,
    adv,
    liquidity_percentile,
    coalesce(decision, is_incumbent) as is_member,
    case
        when coalesce(decision, is_incumbent) then case when is_incumbent then 'stayed' else 'entered' end
        when not passes_cap_exit or not (is_incumbent or passes_cap_entry) then 'too_small'
        else 'illiquid'
    end as reason,
    exchange
from carried
where {{ in_batch('month_end') }}
order by month_end, market_cap desc, stock_id
