{{ config(meta={'dated_by': 'date'}) }}

{{ cut_into_cells(
    positions=ref('int_held_positions'),
    sums=ref('int_held_sums'),
    keys=['axis', 'formation_month', 'date'],
    order_by='formation_rank',
) }}
