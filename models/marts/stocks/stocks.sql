with
stocks as (
    select
        ids.stock_id,
        coalesce(labels.label, cast(ids.stock_id as string)) as code,
        labels.label as ticker,
        labels.name,
        coalesce(labels.text_identifier, cast(ids.stock_id as string)) as identifier
    from (select distinct stock_id from {{ ref('int_stock_months') }}) as ids
    left join {{ ref('stg_stock_labels') }} as labels on ids.stock_id = labels.stock_id
)

select
    stock_id,
    {% if is_crsp() %}
        coalesce(ticker, name, code) as label,
    {% else %}
        coalesce(name || ' (' || code || ')', code) as label,
    {% endif %}
    name,
    identifier
from stocks
order by stock_id
