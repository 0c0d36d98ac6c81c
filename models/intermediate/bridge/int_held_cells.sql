{{ config(meta={'dated_by': 'date', 'batch_years': 4}) }}

-- noqa: disable=PRS
{{ cut_into_cells(
    positions=ref('int_held_positions'),
    sums=ref('int_held_sums'),
    keys=['axis', 'formation_month', 'date'],
    order_by='axis_value desc',
) }}
