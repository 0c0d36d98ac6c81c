{{ config(meta={'dated_by': 'date', 'batch_rows': 100000000}) }}

select date, 'legacy' as layout, count(*) as n_rows
from {{ ref('stg_crsp_legacy__daily') }}
where {{ in_batch('date') }}
group by date
-- A merged export has a blank row for a delisting that is dated on a holiday.
having not bool_and(is_blank)

union all

select date, 'ciz' as layout, count(*) as n_rows
from {{ ref('stg_crsp_ciz__daily') }}
where {{ in_batch('date') }} and not is_delisting
group by date

union all

select date, 'panel' as layout, count(*) as n_rows
from {{ ref('stg_panel__daily') }}
where {{ in_batch('date') }} and not is_delisting
group by date
