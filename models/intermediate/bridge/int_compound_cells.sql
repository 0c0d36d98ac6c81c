{{ config(meta={'dated_by': 'month', 'batch_rows': 10000000}) }}

-- noqa: disable=PRS
{{ cut_into_cells(
    positions=ref('int_compound_positions'),
    sums=ref('int_compound_sums'),
    keys=['axis', 'formation_month', 'month'],
    order_by='axis_value desc',
) }}
