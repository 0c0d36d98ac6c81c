-- Realized share s(p) and prefix return C(p) (section 3.1), with the month as one period.
-- The macro `cut_into_cells` has the formulas and a worked example.

{{ config(meta={'dated_by': 'month', 'batch_rows': 10000000, 'batch_years': 15}) }}

-- noqa: disable=PRS
{{ cut_into_cells(
    positions=ref('int_compound_positions'),
    sums=ref('int_compound_sums'),
    keys=['axis', 'formation_month', 'month'],
    rank='formation_rank',
) }}
