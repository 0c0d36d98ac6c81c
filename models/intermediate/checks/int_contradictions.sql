-- The ways in which one stock's returns contradict its market cap. `docs/method.md` lists the thresholds.
-- `return_error` is how wrong the return would be if the cap is right. `is_wrong_cap` marks the cases in
-- which it is more likely the cap, and so the weight, that is wrong.

{% set shortest_run = 2 if is_monthly_panel() else 5 %}
{# A five-for-four split shows as -20%. A month's ordinary moves are larger, and hide so small a split. #}
{% set smallest_split = 1.4 if is_monthly_panel() else 1.2 %}
{% set cap_growth_in_month = 'case when date >= suspect_month then coalesce(cap_growth, 1) else 1 end' %}
with
days as (
    select
        *,
        cap_growth / return_growth as unexplained,
        sum(cast(is_new_return as int)) over (partition by stock_id, suspect_month order by date) as run_number
    from {{ ref('int_suspect_days') }}
),

-- Days in a row with the same return.
runs as (
    select
        stock_id,
        suspect_month,
        min(date) as first_date,
        min(case when date >= suspect_month then date end) as first_date_in_month,
        max(retx) as retx,
        count(*) as n_rows,
        count(case when date >= suspect_month then 1 end) as n_rows_in_month,
        count(distinct market_cap) as n_caps,
        count(case when cap_growth != 1 then 1 end) as n_cap_moves,
        {{ product_of(cap_growth_in_month) }} - 1 as cap_change
    from days
    group by stock_id, suspect_month, run_number
    having count(*) >= {{ shortest_run }} and max(date) >= suspect_month
),

-- Cap over growth is the same on every day, as long as the cap follows the returns.
{% set level = 'market_cap / growth' %}
months as (
    select
        stock_id,
        suspect_month,
        max_by(market_cap, date) as closing_cap,
        max_by({{ level }}, date) as closing_level,
        coalesce(max_by({{ level }}, case when date < suspect_month then date end), min_by({{ level }}, date))
            as opening_level
    from days
    where market_cap is not null
    group by stock_id, suspect_month
),

-- Days on which the cap and the returns differ by a sixth or more.
surprises as (
    select
        *,
        {{ level }} as level,
        -- The cap of a company that was taken over would have to be about this large.
        market_cap * (1 - 1 / unexplained) as added_cap
    from days
    inner join months using (stock_id, suspect_month)
    where date >= suspect_month and abs(ln(unexplained)) >= ln(1.17e0)
),

classified as (
    select
        *,
        case
            when n_days_without_cap > 0 and abs(return_growth - 1) < 1e-9 then 'returns_lost_in_halts'
            when
                abs(ln(return_growth)) >= ln({{ smallest_split }}e0)
                and abs(ln(cap_growth)) < abs(ln(return_growth)) / 2
                -- Some sources update a cap a few days after its price. Then it has caught up by the month's end.
                then case
                    when
                        ln(closing_cap / market_cap) / ln(return_growth) < 0.5
                        or abs(ln(unexplained * closing_level / level)) > abs(ln(return_growth)) / 2
                        then 'unadjusted_splits'
                end
            when abs(ln(unexplained)) < ln(1.8e0) then null
            when abs(ln(closing_level / opening_level)) >= ln(1.17e0) then 'cap_jumps'
            -- The cap is back by the month's end. Its way back is not a second case.
            when abs(ln(level / opening_level)) >= ln(1.17e0) then 'cap_spikes'
        end as finding
    from surprises
),

-- The last cap of each stock that leaves the data, for the months around its leaving.
takeovers as (
    select
        {{ each_number('year(month) * 12 + month(month) - 1', 'year(month) * 12 + month(month) + 2') }} as month_count,
        market_cap
    from (
        select max(month) as month, max_by(month_end_cap, month) as market_cap
        from {{ ref('int_stock_months') }}
        where month_end_cap is not null
        group by stock_id
        having max(month) < (select max(calendar.month) from {{ ref('int_months') }} as calendar)
    ) as last_caps
),

mergers as (
    select distinct classified.stock_id, classified.date
    from classified
    inner join takeovers
        on
            year(classified.date) * 12 + month(classified.date) = takeovers.month_count
            and takeovers.market_cap between classified.added_cap / 2 and classified.added_cap * 2
    where classified.finding = 'cap_jumps'
),

never_a_return as (
    select stock_id
    from {{ ref('int_stock_months') }}
    group by stock_id
    having bool_and(compound_ret = 0) and count(month_end_cap) >= 3
)

select
    'repeated_returns' as finding,
    stock_id,
    suspect_month as month,
    -- Each month of a long run has a row of its own.
    case when n_rows - n_rows_in_month < {{ shortest_run }} then first_date else first_date_in_month end as date,
    retx as value,
    retx * n_rows_in_month as return_error,
    false as is_wrong_cap
from runs
where retx != 0 and n_caps <= 1

union all

select
    'missing_returns' as finding,
    stock_id,
    month,
    min(date) as date,
    max(cap_change) as value,
    max(cap_change) as return_error,
    -- With no return at all, the error is unknown, and the weight alone says whether it matters.
    bool_or(cap_change is null) as is_wrong_cap
from (
    select stock_id, suspect_month as month, first_date_in_month as date, cap_change
    from runs
    where retx = 0 and n_cap_moves >= {{ shortest_run }}
    union all
    select stock_id, month, calendar.month_end as date, cast(null as double) as cap_change
    from {{ ref('int_stock_months') }}
    inner join never_a_return using (stock_id)
    inner join {{ ref('int_months') }} as calendar using (month)
    where month_end_cap is not null
) as unmoved
group by stock_id, month

union all

select
    finding,
    stock_id,
    suspect_month as month,
    date,
    case finding when 'unadjusted_splits' then return_growth else cap_growth end - 1 as value,
    return_growth - cap_growth as return_error,
    false as is_wrong_cap
from classified
where finding in ('unadjusted_splits', 'returns_lost_in_halts')

union all

select
    classified.finding,
    stock_id,
    classified.suspect_month as month,
    date,
    classified.unexplained - 1 as value,
    cast(null as double) as return_error,
    -- Share issues and mergers raise a cap too, but rarely this far. Only a spin-off halves one.
    classified.finding = 'cap_spikes'
    or classified.unexplained < 1
    or (classified.unexplained > 3.5 and mergers.stock_id is null) as is_wrong_cap
from classified
left join mergers using (stock_id, date)
where classified.finding in ('cap_jumps', 'cap_spikes')
