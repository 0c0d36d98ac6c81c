{{ config(materialized='view') }}

select
    stock_id,
    date,
    ret,
    retx,
    market_cap,
    dollar_volume,
    is_delisting
from {{ ref('int_stock_days') }}
where {{ is_daily_panel() }}
