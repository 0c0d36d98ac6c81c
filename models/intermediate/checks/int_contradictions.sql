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
        -- CRSP never gives a PERMNO to another company.
        {{ not is_crsp() }} and n_days_without_row >= {{ 1 if is_monthly_panel() else 20 }} as is_back_after_a_month,
        abs(ln(return_growth)) >= ln(1.2e0) as is_large_return,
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
        max(date) as last_date,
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

-- Days on which the cap and the returns differ by a sixth or more. Two companies under one identifier
-- may by chance differ less, so a large return across a gap must fit the cap more closely.
surprises as (
    select
        *,
        {{ level }} as level,
        -- The cap of a company that was taken over would have to be about this large.
        market_cap * (1 - 1 / unexplained) as added_cap
    from days
    inner join months using (stock_id, suspect_month)
    where
        date >= suspect_month
        and abs(ln(unexplained)) >= ln(case when is_back_after_a_month and is_large_return then 1.05e0 else 1.17e0 end)
),

classified as (
    select
        *,
        case
            when is_back_after_a_month then 'reused_identifiers'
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
                    else 'late_caps'
                end
            else 'cap_moves'
        end as finding
    from surprises
),

-- A cap that goes wrong and comes back moves twice, and only the first move is a case.
cap_moves as (
    select
        *,
        lead(date) over by_date as next_date,
        coalesce(
            abs(ln(unexplained * lead(unexplained) over by_date)) < abs(ln(unexplained)) / 3
            and lead(date) over by_date <= {{ months_after('date', 6) }},
            false
        ) as is_undone_by_next,
        min(case when abs(ln(level / opening_level)) < ln(1.17e0) then date end) over (
            partition by stock_id, suspect_month order by date rows between current row and unbounded following
        ) as date_back_in_month
    from classified
    where finding in ('cap_moves', 'late_caps')
    window by_date as (partition by stock_id order by date)
),

-- In a chain of moves that each undo the one before, every second move is a way back.
chains as (
    select
        *,
        count(case when not is_undone_by_next then 1 end) over (
            partition by stock_id order by date rows between unbounded preceding and 1 preceding
        ) as chain_number
    from cap_moves
),

wrong_caps as (
    select
        *,
        case
            when finding = 'late_caps' or row_number() over (partition by stock_id, chain_number order by date) % 2 = 0
                then null
            when is_undone_by_next and next_date > last_day(date) then 'cap_spells'
            when abs(ln(unexplained)) < ln(1.8e0) then null
            when abs(ln(closing_level / opening_level)) >= ln(1.17e0) and not is_undone_by_next then 'cap_jumps'
            when is_undone_by_next or date_back_in_month > date then 'cap_spikes'
        end as kind
    from chains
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
    select distinct wrong_caps.stock_id, wrong_caps.date
    from wrong_caps
    inner join takeovers
        on
            year(wrong_caps.date) * 12 + month(wrong_caps.date) = takeovers.month_count
            and takeovers.market_cap between wrong_caps.added_cap / 2 and wrong_caps.added_cap * 2
    where wrong_caps.kind = 'cap_jumps'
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
    last_date,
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
    max(last_date) as last_date,
    max(cap_change) as value,
    max(cap_change) as return_error,
    -- With no return at all, the error is unknown, and the weight alone says whether it matters.
    bool_or(cap_change is null) as is_wrong_cap
from (
    select stock_id, suspect_month as month, first_date_in_month as date, last_date, cap_change
    from runs
    where retx = 0 and n_cap_moves >= {{ shortest_run }}
    union all
    select
        stock_id, month, calendar.first_date as date, calendar.month_end as last_date,
        cast(null as double) as cap_change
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
    date as last_date,
    case finding when 'returns_lost_in_halts' then cap_growth else return_growth end - 1 as value,
    case
        when finding != 'reused_identifiers' then return_growth - cap_growth
        -- A small return after the gap is probably the new company's own.
        when is_large_return then return_growth - 1
    end as return_error,
    finding = 'reused_identifiers' as is_wrong_cap
from classified
where finding in ('unadjusted_splits', 'returns_lost_in_halts', 'reused_identifiers')

union all

select
    wrong_caps.kind as finding,
    stock_id,
    wrong_caps.suspect_month as month,
    date,
    case
        when wrong_caps.kind = 'cap_jumps' then date
        when wrong_caps.is_undone_by_next then wrong_caps.next_date
        else wrong_caps.date_back_in_month
    end as last_date,
    wrong_caps.unexplained - 1 as value,
    cast(null as double) as return_error,
    -- Share issues and mergers raise a cap too, but rarely this far. Only a spin-off halves one.
    wrong_caps.kind != 'cap_jumps'
    or wrong_caps.unexplained < 1
    or (wrong_caps.unexplained > 3.5 and mergers.stock_id is null) as is_wrong_cap
from wrong_caps
left join mergers using (stock_id, date)
where wrong_caps.kind is not null
