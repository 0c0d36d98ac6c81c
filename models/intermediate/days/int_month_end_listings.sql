{{ config(meta={'dated_by': 'month_end', 'batch_rows': 'all'}) }}

with
vendor_spells as (
    select 'legacy' as layout, * from {{ ref('stg_crsp_legacy__names') }}
    union all
    select 'ciz' as layout, * from {{ ref('stg_crsp_ciz__securities') }}
),

spells as (
    select
        layout,
        stock_id,
        first_date,
        {% if is_monthly_panel() %}
            -- A monthly row is dated on its month's last calendar day, which may follow the last trading day.
            least(
                last_day(last_date), lead(first_date) over (partition by layout, stock_id order by first_date) - 1
            ) as last_date,
        {% else %}
            last_date,
        {% endif %}
        exchange,
        is_eligible
    from vendor_spells
),

month_end_rows as (
    select vendor_rows.*
    from {{ ref('int_vendor_rows') }} as vendor_rows
    inner join {{ ref('int_months') }} as months on vendor_rows.date = months.month_end
    where {{ in_batch('vendor_rows.date') }} and vendor_rows.market_cap is not null
)

-- A merged export or a mapped panel classifies its own rows. Otherwise the spell that holds the date does,
-- and failing that, those of CRSP's codes that the row has.
{% set is_by_row = 'stocks.is_classified or spells.stock_id is null' %}
select
    stocks.date as month_end,
    stocks.stock_id,
    stocks.layout,
    stocks.market_cap,
    case when {{ is_by_row }} then stocks.exchange else spells.exchange end as exchange,
    case when {{ is_by_row }} then stocks.is_eligible else spells.is_eligible end as is_eligible,
    stocks.is_classified
    or spells.stock_id is not null
    or (stocks.layout != 'panel' and stocks.is_eligible is not null) as is_classified
from month_end_rows as stocks
left join spells
    on
        stocks.layout = spells.layout
        and stocks.stock_id = spells.stock_id
        and stocks.date between spells.first_date and spells.last_date
