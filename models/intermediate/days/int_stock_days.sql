-- Growth of a position within its month (section 4.3): G_i,t = product of (1 + RETX_i,d) over the days d before t.
-- A holding on day t is the holding at the start of the month, times G.

{{ config(meta={'dated_by': 'date'}) }}

select
    stock_id,
    date,
    month,
    ret,
    retx,
    market_cap,
    dollar_volume,
    is_delisting,
    {% if is_daily_panel() %}
        -- Dividends are reinvested pro rata, which scales every position alike, so weights drift
        -- with the ex-dividend return alone. A delisting, or a return of -1, closes the position.
        coalesce({{ product_of(surviving_growth(), over='earlier_in_month') }}, 1) as growth_in_month,
        {{ latest_earlier('market_cap', over='earlier_in_month') }} as prior_cap_in_month
    {% else %}
        -- A monthly row has nothing before it in its month.
        cast(1 as double) as growth_in_month,
        cast(null as double) as prior_cap_in_month
    {% endif %}
from {{ ref('int_stacked_days') }}
where {{ in_batch('date') }}
window earlier_in_month as (
    partition by stock_id, month order by date rows between unbounded preceding and 1 preceding
)
