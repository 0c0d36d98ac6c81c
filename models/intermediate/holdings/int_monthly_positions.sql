-- Holdings at the start of each month (section 4.3):
--   H_i = ME_i at formation * product of (1 + RETX_i,d) over the days d since then
-- The macro `held_until_next_formation` says why the paper's dividend pool drops out.

{{ config(meta={'dated_by': 'month', 'batch_rows': 10000000, 'batch_years': 15}) }}

{{ held_until_next_formation(
    bought=ref('int_formation_ranks'),
    months='(select distinct formation_month, month from ' ~ ref('int_schedule_months') ~ ')',
    stock_months=ref('int_stock_months'),
    columns=['axis', 'formation_rank', 'tied_value', 'decile'],
) }}
