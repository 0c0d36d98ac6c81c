-- Realized share s(p) and prefix return C(p) (section 3.1), on each day of a portfolio that is held.
-- The macro `cut_into_cells` has the formulas and a worked example.

{{ config(meta={'dated_by': 'date', 'batch_years': 4, 'batches_at_once': 2}) }}

-- noqa: disable=PRS
{{ cut_into_cells(
    positions=ref('int_held_positions'),
    sums=ref('int_held_sums'),
    keys=['axis', 'formation_month', 'date'],
    rank='formation_rank',
) }}
