-- A stock's month: R = product of (1 + RET) - 1 over its days, until it delists or becomes worthless.

{{ config(materialized='view') }}

select
    stock_months.stock_id,
    stock_months.month,
    months.month_end,
    stock_months.compound_ret as ret,
    stock_months.compound_retx as retx,
    stock_months.month_end_cap as market_cap,
    volumes.adv,
    coalesce(universe.is_member, false) as is_member,
    months.is_complete
from {{ ref('int_stock_months') }} as stock_months
inner join {{ ref('int_months') }} as months on stock_months.month = months.month
left join {{ ref('int_trailing_volumes') }} as volumes
    on stock_months.stock_id = volumes.stock_id and months.month_end = volumes.month_end
left join {{ ref('universe') }} as universe
    on stock_months.stock_id = universe.stock_id and months.month_end = universe.month_end
