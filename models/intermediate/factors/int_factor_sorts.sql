-- The portfolios behind the panel's own factors. They are not in the paper, and follow the rules of
-- French's international factors. A factor is the sum of its portfolios' returns, each times its `loading`:
--   smb    = small - big                                                  formed each July
--   mom    = (small high + big high) / 2 - (small low + big low) / 2      formed each month
-- and the same as mom for each of the user's axes, formed each July. The market needs no sort.
-- Big stocks make the top 90% of members' market cap. Low and high are the values up to the big stocks'
-- 30th percentile, and above their 70th. So equal values are always on one side. The big stocks' highest
-- value is high even if it is their 70th percentile too, as a dummy's 1 may be.

{{ config(meta={'dated_by': 'formation_month', 'batch_rows': 10000000, 'batch_years': 15}) }}

with
ranks as (
    select * from {{ ref('int_formation_ranks') }}
    where {{ in_batch('formation_month') }} and {{ setting('panel_factors') }}
),

members as (
    select
        formation_month,
        stock_id,
        formation_cap,
        -- The default frame gives tied caps one running total.
        sum(formation_cap) over (partition by formation_month order by formation_cap desc)
        / sum(formation_cap) over (partition by formation_month) <= 0.9 + {{ share_tolerance() }} as is_big
    from ranks
    where axis = 'market_cap'
),

-- A formation in month t uses the return over months t-12 to t-2. Those are the 11 before month t-1.
past_returns as (
    select
        stock_id,
        {{ months_after('month', 1) }} as formation_month,
        {{ product_of('1 + compound_ret', over='eleven_before') }} - 1 as past_return,
        lag(month, 11) over (partition by stock_id order by month) = {{ months_after('month', -11) }} as has_every_month
    from {{ ref('int_stock_months') }}
    where {{ in_batch_or_year_before('month') }} and {{ setting('panel_factors') }}
    window eleven_before as (partition by stock_id order by month rows between 11 preceding and 1 preceding)
),

signals as (
    select 'mom' as factor, 'monthly' as schedule, formation_month, stock_id, past_return as signal
    from past_returns
    where has_every_month
    union all
    select axes.factor, 'annual_jul' as schedule, ranks.formation_month, ranks.stock_id, ranks.axis_value as signal
    from ranks
    inner join {{ ref('int_axes') }} as axes on ranks.axis = axes.axis
),

candidates as (select * from signals inner join members using (formation_month, stock_id)),

breakpoints as (
    select
        factor,
        formation_month,
        percentile_cont(0.3e0) within group (order by signal) as low_up_to,
        percentile_cont(0.7e0) within group (order by signal) as high_above,
        max(signal) as highest
    from candidates
    where is_big
    group by factor, formation_month
),

sorted as (
    select
        'smb' as factor, 'annual_jul' as schedule, formation_month, stock_id, formation_cap,
        case when is_big then 'big' else 'small' end as portfolio,
        case when is_big then -1e0 else 1e0 end as loading,
        2 as n_portfolios
    from members

    union all

    {% set is_high = is_above('signal', 'high_above') ~ ' or signal >= highest' %}
    select
        factor, schedule, formation_month, stock_id, formation_cap,
        case when is_big then 'big' else 'small' end
        || case when {{ is_high }} then ' high' else ' low' end as portfolio,
        case when {{ is_high }} then 0.5e0 else -0.5e0 end as loading,
        4 as n_portfolios
    from candidates
    inner join breakpoints using (factor, formation_month)
    where {{ is_high }} or not {{ is_above('signal', 'low_up_to') }}
),

-- These are the factors' own schedules, whichever ones the bridges are built for.
formations as ({{ schedule_months(['annual_jul', 'monthly'], ref('int_months')) }})

select sorted.*
from sorted
inner join formations on sorted.schedule = formations.schedule and sorted.formation_month = formations.month
where formations.formation_month = formations.month
