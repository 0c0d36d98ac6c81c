{{ config(meta={'dated_by': 'month', 'batch_rows': 5000000}) }}

with
identified as (
    select
        characteristics.axis,
        coalesce(labels.stock_id, try_cast(characteristics.identifier as bigint)) as stock_id,
        characteristics.known_on,
        characteristics.axis_value
    from {{ ref('stg_characteristics') }} as characteristics
    left join {{ ref('stg_stock_labels') }} as labels on characteristics.identifier = labels.text_identifier
    where
        {{ through_batch('characteristics.known_on') }}
        -- Among text identifiers, digits that match none are not the number that we gave a stock.
        and (
            labels.stock_id is not null
            or (select count(known.text_identifier) from {{ ref('stg_stock_labels') }} as known) = 0
        )
),

spells as (
    select
        *,
        lead(known_on, 1, date '9999-12-31') over (partition by axis, stock_id order by known_on) as superseded_on
    from identified
    where stock_id is not null
)

-- A row for each month that a value may serve lets formations join on equal keys.
select spells.*, months.month
from spells
inner join {{ ref('int_months') }} as months
    on
        spells.known_on < months.month_end
        and least(spells.superseded_on, {{ months_after('spells.known_on', 19) }}) >= months.formation_date
where {{ in_batch('months.month') }}
