-- How many stocks enter and leave the universe each year, with hysteresis and with the entry rule
-- alone?

with entry_rule as (
    select
        cast(vars ->> 'cap_entry' as double) as cap,
        cast(vars ->> 'liquidity_entry' as double) as liquidity
    from {{ ref('build_info') }}
),

-- Whoever passes the entry rule is a member, and a member with no percentile is not screened.
members as (
    select
        universe.month_end,
        universe.stock_id,
        universe.cum_cap_share <= entry_rule.cap + 1e-12
        and coalesce(universe.liquidity_percentile >= entry_rule.liquidity - 1e-12, true)
            as passes_entry,
        dense_rank() over (order by universe.month_end) as month_number
    from {{ ref('universe') }} as universe
    cross join entry_rule
    where universe.is_member
),

changes as (
    select
        coalesce(later.month_number, earlier.month_number + 1) as month_number,
        later.stock_id is null or earlier.stock_id is null as with_hysteresis,
        coalesce(later.passes_entry, false) != coalesce(earlier.passes_entry, false)
            as without_hysteresis
    from members as later
    full join members as earlier
        on later.stock_id = earlier.stock_id and later.month_number = earlier.month_number + 1
),

months as (
    select distinct
        month_number,
        month_end
    from members
)

select
    year(months.month_end) as year,
    count(*) filter (changes.with_hysteresis) as changes_with_hysteresis,
    count(*) filter (changes.without_hysteresis) as changes_without_hysteresis
from changes
inner join months on changes.month_number = months.month_number
where changes.month_number > 1
group by all
order by year
