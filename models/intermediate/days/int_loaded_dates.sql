{{ config(meta={'dated_by': 'date', 'batch_rows': 'all'}) }}

select date, layout, count(*) as n_rows
from {{ ref('int_vendor_rows') }}
where {{ in_batch('date') }} and not is_delisting
group by date, layout
-- A merged legacy export has a blank row for a delisting that is dated on a holiday.
having not bool_and(is_blank)
