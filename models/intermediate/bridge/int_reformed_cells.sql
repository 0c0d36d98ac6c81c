{{ config(meta={'dated_by': 'date', 'batch_years': 4}) }}

-- noqa: disable=PRS
{{ cut_into_cells(
    positions=ref('int_reformed_positions'),
    sums=ref('int_reformed_sums'),
    keys=['axis', 'date'],
    order_by=axis_order('holding'),
) }}
