-- A stock's cap should grow as its returns do: ME_t / ME_s = product of (1 + RETX) over the days from s to t.
-- Comparing the two on every stock-day would be slow. So this model picks the few months in which they may
-- disagree, and compares the days of each, together with the days that lead up to it.

{{ config(meta={'dated_by': 'suspect_month', 'batch_rows': 'all'}) }}

with
stock_months as (
    select
        stock_id,
        month,
        compound_ret,
        n_returns_with_flat_cap,
        highest_implied_cap is not null as has_cap,
        greatest(highest_implied_cap, lag(month_end_cap) over by_month)
        / least(lowest_implied_cap, lag(month_end_cap) over by_month) as cap_disagreement,
        lag(compound_ret) over by_month as previous_ret,
        coalesce(
            lag(month) over by_month = {{ months_after('month', -1) }} and lag(month_end_cap) over by_month > 0, false
        ) as opens_with_cap,
        {{ latest_earlier('case when highest_implied_cap is not null then month end', over='earlier_months') }}
            as last_month_with_cap
    from {{ ref('int_stock_months') }}
    where {{ in_batch_or_year_before('month') }}
    window
        by_month as (partition by stock_id order by month),
        earlier_months as (partition by stock_id order by month rows between unbounded preceding and 1 preceding)
),

suspects as (
    select
        stock_id,
        month as suspect_month,
        case
            -- Enough earlier rows to see a run of equal returns that began before this month.
            when opens_with_cap then month - {{ 62 if is_monthly_panel() else 14 }}
            when last_month_with_cap >= {{ months_after('month', -12) }} then last_month_with_cap
            else month
        end as first_date
    from stock_months
    where
        {{ in_batch('month') }}
        -- A stock with no cap for a year has nothing to contradict, and no portfolio holds it.
        and (has_cap or last_month_with_cap >= {{ months_after('month', -12) }})
        and (
            cap_disagreement > 1.15
            or (has_cap and not opens_with_cap and last_month_with_cap >= {{ months_after('month', -12) }})
            or (compound_ret = 0 and cap_disagreement > 1)
            or {{ 'compound_ret = previous_ret' if is_monthly_panel() else 'n_returns_with_flat_cap >= 2' }}
        )
),

suspect_months as (
    select suspects.*, months.month
    from suspects
    inner join {{ ref('int_months') }} as months
        on suspects.first_date <= months.month_end and suspects.suspect_month >= months.month
),

calendar as (select date, day_number from {{ ref('int_calendar') }}),

days as (
    select
        stock_id,
        suspect_months.suspect_month,
        date,
        calendar.day_number,
        days.retx,
        days.market_cap,
        calendar.day_number - count(*) over so_far as n_absences,
        {{ product_of(surviving_growth(), over='so_far') }} as growth
    from {{ ref('int_stock_days') }} as days
    inner join suspect_months using (stock_id, month)
    inner join calendar using (date)
    where {{ in_batch_or_year_before('days.date') }} and days.date >= suspect_months.first_date
    window so_far as (
        partition by stock_id, suspect_months.suspect_month order by date
        rows between unbounded preceding and current row
    )
)

{% set if_priced = 'case when market_cap is not null then %s end' %}
select
    stock_id,
    suspect_month,
    date,
    retx,
    market_cap,
    growth,
    -- These four run from the latest earlier day with a cap.
    market_cap / {{ latest_earlier('market_cap', over='earlier') }} as cap_growth,
    growth / {{ latest_earlier(if_priced | format('growth'), over='earlier') }} as return_growth,
    day_number - {{ latest_earlier(if_priced | format('day_number'), over='earlier') }} - 1 as n_days_without_cap,
    n_absences - {{ latest_earlier(if_priced | format('n_absences'), over='earlier') }} as n_days_without_row,
    coalesce(retx != lag(retx) over (partition by stock_id, suspect_month order by date), true) as is_new_return
from days
where growth > 0
window earlier as (
    partition by stock_id, suspect_month order by date rows between unbounded preceding and 1 preceding
)
