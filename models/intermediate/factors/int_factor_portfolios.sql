-- The value-weighted return of each portfolio behind a factor: R_t = (sum of H_i,t * R_i,t) / sum of H_i,t
-- Holdings H drift between formations, exactly as the market's do (section 4.3).

{{ config(meta={'dated_by': 'date', 'batch_rows': 5000000, 'batch_years': 15}) }}

with
july_formations as ({{ schedule_months(['annual_jul'], ref('int_months')) }}),

held_for_a_year as (
    {{ held_until_next_formation(
        bought='(select * from ' ~ ref('int_factor_sorts') ~ " where schedule = 'annual_jul')",
        months='july_formations',
        stock_months=ref('int_stock_months'),
        columns=['factor', 'portfolio', 'loading', 'n_portfolios'],
    ) }}
),

positions as (
    select factor, portfolio, loading, n_portfolios, month, stock_id, opening_holding
    from held_for_a_year
    union all
    select
        factor, portfolio, loading, n_portfolios, formation_month as month, stock_id, formation_cap as opening_holding
    from {{ ref('int_factor_sorts') }}
    where schedule = 'monthly' and {{ in_batch('formation_month') }}
    union all
    -- The market is all members, formed each month.
    select
        'mkt_rf' as factor, 'all' as portfolio, 1e0 as loading, 1 as n_portfolios, month, stock_id,
        market_cap as opening_holding
    from {{ ref('int_members') }}
    where {{ in_batch('month') }}
)

{% set holding = 'positions.opening_holding * days.growth_in_month' %}
select
    positions.factor,
    positions.portfolio,
    days.date,
    max(positions.loading) as loading,
    max(positions.n_portfolios) as n_portfolios,
    sum({{ holding }} * days.ret) / sum({{ holding }}) as ret
from {{ ref('int_stock_days') }} as days
inner join positions on days.stock_id = positions.stock_id and days.month = positions.month
where {{ in_batch('days.date') }} and days.growth_in_month > 0 and {{ setting('panel_factors') }}
group by positions.factor, positions.portfolio, days.date
