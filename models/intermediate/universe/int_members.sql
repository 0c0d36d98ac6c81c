-- Who may be bought in a month (section 4.1): the members of the universe at the month-end before.

{{ config(meta={'dated_by': 'month', 'batch_rows': 'all'}) }}

select
    months.next_month as month,
    universe.stock_id,
    universe.exchange,
    universe.market_cap,
    cast(row_number() over (
        partition by universe.month_end order by labels.text_identifier, universe.stock_id
    ) as int) as identifier_rank
from {{ ref('universe') }} as universe
inner join {{ ref('int_months') }} as months on universe.month_end = months.month_end
left join {{ ref('stg_stock_labels') }} as labels on universe.stock_id = labels.stock_id
where universe.is_member and {{ in_batch('months.next_month') }}
