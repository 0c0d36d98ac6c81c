-- The value-weighted return of each portfolio behind a factor: R_t = (sum of H_i,t * R_i,t) / sum of H_i,t
-- Holdings H drift between formations, exactly as the market's do (section 4.3).

{{ config(meta={'dated_by': 'date', 'batch_rows': 5000000, 'batch_years': 15}) }}

with
formations as ({{ schedule_months(factor_schedules(), ref('int_months')) }}),

positions as (
    {{ held_until_next_formation(
        bought=ref('int_factor_sorts'),
        months='formations',
        stock_months=ref('int_stock_months'),
        portfolio='factor',
        columns=['portfolio', 'loading', 'n_portfolios'],
        joined_on=['schedule'],
    ) }}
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
