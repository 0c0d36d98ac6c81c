-- The panel's own factors: f = sum of loading * R over a factor's portfolios (see `int_factor_sorts`).
-- A monthly factor compounds each portfolio's return first. It is never a daily factor compounded.
-- mkt_rf is the market's return less the risk-free rate that `int_risk_free` names. Where it names none,
-- there is no rf, mkt_rf is the plain return, and no analysis uses it.

{% set risk_free = setting('risk_free') %}
with
loaded as (select * from {{ ref('stg_factors') }}),

settled as (select risk_free from {{ ref('int_risk_free') }}),

days as (select *, {{ month_of('date') }} as month from {{ ref('int_factor_portfolios') }}),

complete_months as (
    select month, count(*) as n_dates
    from {{ ref('int_calendar') }}
    inner join {{ ref('int_months') }} as months using (month)
    where months.is_complete
    group by month
),

portfolios as (
    select 'daily' as frequency, date, factor, loading, n_portfolios, ret
    from days
    where {{ is_daily_panel() }}

    union all

    select
        'monthly' as frequency, month as date, factor, loading, n_portfolios,
        {{ product_of('1 + ret') }} - 1 as ret
    from days
    inner join complete_months using (month)
    group by month, factor, portfolio, loading, n_portfolios
    having count(*) = max(complete_months.n_dates)
),

-- While one of its portfolios is empty, a factor has no return.
factors as (
    select frequency, date, factor, sum(loading * ret) as ret
    from portfolios
    group by frequency, date, factor
    having count(*) = max(n_portfolios)
),

{% if risk_free is number %}
    -- Results multiply a period's return by the periods in a year, so a rate a year is divided by them.
    trading_year as (
        select coalesce({{ setting('days_per_year') or 'null' }}, round(avg(n_dates) * 12), 252) as n_days
        from complete_months
        where month in (select days.month from days)
    ),

    rates as (
        select
            frequency, date,
            cast({{ risk_free }} as double) / case frequency when 'daily' then n_days else 12 end as rate
        from factors
        cross join trading_year
        where factor = 'mkt_rf'
    ),
{% else %}
    rates as (
        select frequency, date, loaded.ret as rate
        from loaded
        inner join settled on loaded.provider = settled.risk_free
        inner join factors using (frequency, date)
        where loaded.factor = 'rf' and factors.factor = 'mkt_rf'
    ),
{% endif %}

made as (
    select frequency, date, factor, ret
    from factors
    cross join settled
    where factor != 'mkt_rf' or settled.risk_free is null
    union all
    -- A date without the chosen rate has no mkt_rf, because zero would be a wrong rate there.
    select frequency, date, factors.factor, factors.ret - rates.rate as ret
    from factors
    inner join rates using (frequency, date)
    where factors.factor = 'mkt_rf'
    union all
    select frequency, date, 'rf' as factor, rate as ret from rates
)

select * from made
-- A provider that the user has called `panel` keeps its meaning.
where not exists (select 1 from loaded where loaded.provider = 'panel')
