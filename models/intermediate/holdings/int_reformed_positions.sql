-- Holdings under the daily schedule (section 4.9): H_i,t = ME_i,t-1, the latest market cap before day t.

{{ config(materialized='view') }}

{% set bought %}
    select
        days.month,
        days.date,
        days.stock_id,
        members.identifier_rank,
        coalesce(days.prior_cap_in_month, members.market_cap) as holding,
        days.ret
    from {{ ref('int_stock_days') }} as days
    inner join {{ ref('int_members') }} as members
        on days.stock_id = members.stock_id and days.month = members.month
    where days.growth_in_month > 0 and {{ 'daily' in built_schedules() }}
{% endset %}

select 'market_cap' as axis, bought.*, bought.holding as axis_value, cast(null as double) as tied_value
from ({{ bought }}) as bought

union all

-- Which values are tied changes from day to day, so any may be.
select axis_values.axis, bought.*, axis_values.axis_value, axis_values.axis_value as tied_value
from ({{ bought }}) as bought
inner join {{ ref('int_axis_values') }} as axis_values
    on
        bought.stock_id = axis_values.stock_id
        and bought.month = axis_values.month
        and {{ is_known_at('axis_values', 'bought.date') }}
