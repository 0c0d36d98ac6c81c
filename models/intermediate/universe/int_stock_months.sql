-- A stock's month, from its days. Both products stop when the stock delists or becomes worthless.
--   growth = product of (1 + RETX), which carries a holding into the next month (section 4.3)
--   compound_ret = product of (1 + RET) - 1, its return when the month is one period (not in the paper)

{{ config(meta={'dated_by': 'month', 'batch_rows': 5000000}) }}

{% set price_growth_while_open = 'case when days.growth_in_month > 0 then 1 + days.retx else 1 end' %}
{% set growth_while_open = 'case when days.growth_in_month > 0 then 1 + days.ret else 1 end' %}
{% set implied_cap = 'days.market_cap / nullif(days.growth_in_month * (1 + days.retx), 0)' %}
select
    days.stock_id,
    days.month,
    max(case when days.date = months.month_end then days.market_cap end) as month_end_cap,
    cast(count(days.dollar_volume) as int) as n_volume_days,
    {{ product_of(surviving_growth()) }} as growth,
    {{ product_of(growth_while_open) }} - 1 as compound_ret,
    {{ product_of(price_growth_while_open) }} - 1 as compound_retx,
    bool_or(days.date = months.first_date) as has_first_day,
    bool_or(days.date = months.month_end and (days.market_cap is not null or days.ret != 0)) as is_priced_at_end,
    -- Each day's cap, less the month's returns so far, implies a cap at the start of the month. The
    -- days all imply the same one, unless shares were issued or the data are wrong.
    min({{ implied_cap }}) as lowest_implied_cap,
    max({{ implied_cap }}) as highest_implied_cap,
    cast(count(
        case when days.retx != 0 and (days.market_cap is null or days.market_cap = days.prior_cap_in_month) then 1 end
    ) as int) as n_returns_with_flat_cap,
    -- One bit for each day of the month finds a repeated key without a second pass.
    bit_count(bit_or(cast(1 as bigint) << day(days.date))) < count(*) as has_repeated_day
from {{ ref('int_stock_days') }} as days
inner join {{ ref('int_months') }} as months on days.month = months.month
where {{ in_batch('days.month') }}
group by days.stock_id, days.month
