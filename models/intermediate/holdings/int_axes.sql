-- The name of each loaded axis's factor. It is in lower case, has no + (which --model reads as "and"), and
-- is not the name of another of the panel's factors. `_store/sorts.py` has the same rule.
with
axes as (select distinct axis, replace(lower(axis), '+', '_') as name from {{ ref('stg_characteristics') }}),

named as (
    select axis, case when name in ('mkt_rf', 'smb', 'mom', 'rf') then name || '_axis' else name end as factor
    from axes
),

-- Earlier releases let two axes have one factor, as noise and Noise do. The one that is spelt like the factor
-- keeps it, and the others are numbered.
numbered as (
    select axis, factor, row_number() over (partition by factor order by axis != factor, axis) as number
    from named
),

wishes as (
    select axis, number, case when number = 1 then factor else factor || '_' || number end as factor
    from numbered
)

select
    axis,
    -- An axis may be called noise_2 already.
    factor || repeat('_', cast(row_number() over (partition by factor order by number, axis) as int) - 1) as factor
from wishes
