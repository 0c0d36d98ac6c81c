-- Two share classes that each carry their whole company's cap, which then counts twice.
-- They show as two members with nearly the same cap, whose returns differ from each other far less than
-- from the market's:
--   sum of |R_a - R_b| < 0.2 * sum of (|R_a - R_M| + |R_b - R_M|)
-- That is like a correlation above 0.92, net of the market, but one shared crash cannot decide it.
-- Two members with exactly the same cap, as it changes over three month-ends, count too.
-- CRSP's caps are for one class each, and two classes may truly be of one size, so there only exact ties count.

{% set move_together %}
    sum(abs(one.ret - other.ret)) < 0.2 * sum(abs(one.ret - market.ret) + abs(other.ret - market.ret))
{% endset %}
with
totals as (select month, sum(market_cap) as market_cap from {{ ref('int_members') }} group by month),

large_members as (
    select members.month, members.stock_id, members.market_cap, floor(ln(members.market_cap) / ln(1.1e0)) as size_band
    from {{ ref('int_members') }} as members
    inner join totals on members.month = totals.month
    where members.market_cap >= totals.market_cap / 1000
),

-- Caps within 10% of each other are in the same band, or in neighbouring ones.
in_nearby_bands as (
    select
        month,
        stock_id,
        market_cap,
        {{ each_number('cast(size_band as int) - 1', 'cast(size_band as int) + 1') }} as size_band
    from large_members
),

pairs as (
    select
        one.month,
        one.stock_id as one_id,
        other.stock_id as other_id,
        one.market_cap,
        one.market_cap = other.market_cap as is_tied
    from in_nearby_bands as one
    inner join large_members as other on one.month = other.month and one.size_band = other.size_band
    where
        one.stock_id < other.stock_id
        and abs(ln(one.market_cap / other.market_cap)) <= {{ 0 if is_crsp() else 'ln(1.1e0)' }}
),

monthly_returns as (select stock_id, month, compound_ret as ret from {{ ref('int_stock_months') }}),

market_months as (
    select month, sum(holding_times_ret) / sum(holding) as ret
    from {{ ref('int_compound_sums') }}
    where axis = 'market_cap'
    group by month
),

market_days as (
    select date, avg(market_return) as ret
    from {{ ref('int_portfolio_days') }}
    where axis = 'market_cap'
    group by date
),

-- Months alone are too few to judge by, but they leave few pairs whose rows need reading.
likely_pairs as (
    select pairs.one_id, pairs.other_id
    from pairs
    inner join monthly_returns as one on pairs.one_id = one.stock_id and pairs.month = one.month
    inner join monthly_returns as other on pairs.other_id = other.stock_id and pairs.month = other.month
    inner join market_months as market on pairs.month = market.month
    where {{ not is_crsp() }}
    group by pairs.one_id, pairs.other_id
    having count(*) >= 2 and {{ move_together }}
),

likely_months as (select pairs.* from pairs inner join likely_pairs using (one_id, other_id)),

twins as (
    select likely_months.one_id, likely_months.other_id
    from likely_months
    inner join {{ ref('int_stock_days') }} as one
        on likely_months.one_id = one.stock_id and likely_months.month = one.month
    inner join {{ ref('int_stock_days') }} as other on likely_months.other_id = other.stock_id and one.date = other.date
    inner join market_days as market on one.date = market.date
    group by likely_months.one_id, likely_months.other_id
    -- Two stocks that are both suspended have the same returns too.
    having count(case when one.ret != 0 then 1 end) >= {{ 12 if is_monthly_panel() else 30 }} and {{ move_together }}

    union

    select one_id, other_id
    from pairs
    where is_tied
    group by one_id, other_id
    having count(distinct market_cap) >= 3
),

twin_months as (select pairs.* from pairs inner join twins using (one_id, other_id))

select one_id as stock_id, month from twin_months
union
select other_id as stock_id, month from twin_months
