-- Realized share s(p) and prefix return C(p) (section 3.1), under the daily schedule.
-- The macro `cut_into_cells` has the formulas and a worked example.

{{ config(meta={'dated_by': 'date', 'batch_years': 4}) }}

-- noqa: disable=PRS
{{ cut_into_cells(
    positions=ref('int_reformed_positions'),
    sums=ref('int_reformed_sums'),
    keys=['axis', 'date'],
    order_by=axis_order('holding'),
) }}
