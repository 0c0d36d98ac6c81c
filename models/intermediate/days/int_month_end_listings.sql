{{ config(meta={'dated_by': 'month_end', 'batch_rows': 100000000}) }}

with
month_ends as (
    select month_end from {{ ref('int_months') }} where {{ in_batch('month_end') }}
)

{% for daily, spells in [
    (ref('stg_crsp_legacy__daily'), ref('stg_crsp_legacy__names')),
    (ref('stg_crsp_ciz__daily'), ref('stg_crsp_ciz__securities')),
] %}
    -- A merged export classifies its own rows. Otherwise the spell that holds the date does.
    select
        month_ends.month_end,
        daily.stock_id,
        daily.market_cap,
        case when daily.is_classified then daily.exchange else spells.exchange end as exchange,
        case when daily.is_classified then daily.is_eligible else spells.is_eligible end as is_eligible,
        daily.is_classified or spells.stock_id is not null as is_classified
    from {{ daily }} as daily
    inner join month_ends on daily.date = month_ends.month_end
    left join {{ spells }} as spells
        on daily.stock_id = spells.stock_id and daily.date between spells.first_date and spells.last_date
    where {{ in_batch('daily.date') }} and daily.market_cap is not null

    union all
{% endfor %}

select month_ends.month_end, daily.stock_id, daily.market_cap, daily.exchange, daily.is_eligible, daily.is_classified
from {{ ref('stg_panel__daily') }} as daily
inner join month_ends on daily.date = month_ends.month_end
where {{ in_batch('daily.date') }} and daily.market_cap is not null
