{{ config(meta={'dated_by': 'month', 'batch_rows': 'all'}) }}

with
stock_months as (select * from {{ ref('int_stock_months') }}),

-- The stock is still open, and yet has no price at the month's end or no row in the next.
stale as (
    select this_month.stock_id, this_month.month
    from stock_months as this_month
    inner join {{ ref('int_months') }} as months on this_month.month = months.month
    left join stock_months as next_month
        on this_month.stock_id = next_month.stock_id and months.next_month = next_month.month
    where
        {{ in_batch('this_month.month') }}
        and months.next_month is not null
        and this_month.growth > 0
        and (not this_month.is_priced_at_end or next_month.stock_id is null)
),

first_stale as (select stock_id, min(month) as first_month from stale group by stock_id),

last_positions as (
    select
        schedules.schedule,
        formation_month,
        positions.stock_id,
        max(month) as month,
        max_by(positions.opening_holding, month) as holding
    from {{ ref('int_monthly_positions') }} as positions
    inner join {{ ref('int_schedule_months') }} as schedules using (formation_month, month)
    inner join first_stale on positions.stock_id = first_stale.stock_id
    where positions.axis = 'market_cap' and positions.month >= first_stale.first_month
    group by schedules.schedule, formation_month, positions.stock_id
),

markets as (
    select formation_month, month, sum(holding) as holding
    from {{ ref('int_compound_sums') }}
    where axis = 'market_cap'
    group by formation_month, month
)

select
    last_positions.schedule,
    month,
    stock_id,
    last_positions.holding / markets.holding as weight
from last_positions
inner join stale using (stock_id, month)
inner join markets using (formation_month, month)
