-- Realized share s(p) and prefix return C(p) (section 3.1), under the daily schedule.
-- The macro `cut_into_cells` has the formulas and a worked example.

{{ config(meta={'dated_by': 'date', 'batch_years': 4, 'batches_at_once': 2}) }}

-- On the market-cap axis the value is the holding, and sorting on it once takes half the time.
-- noqa: disable=PRS
{{ cut_into_cells(
    positions=ref('int_reformed_positions'),
    sums=ref('int_reformed_sums'),
    keys=['axis', 'date'],
    highest_first=['axis_value', 'holding'] if has_own_axes() else ['holding'],
    rank='identifier_rank',
) }}
