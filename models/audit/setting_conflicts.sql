{% set days_per_year = setting('days_per_year') %}
{% set exchanges = setting('breakpoint_exchanges') or [] %}
with
-- A month counts if the data have all of it, and have not just resumed after a gap.
whole_months as (
    select month, count(*) as n_days
    from {{ ref('int_calendar') }} as calendar
    inner join {{ ref('int_months') }} as months using (month)
    where months.is_complete and {{ is_daily_panel() }}
    group by month
    having
        max(coalesce({{ days_between('calendar.previous_date', 'calendar.date') }}, day(calendar.date) + 7))
        <= {{ longest_step_in_days() }}
),

trading_year as (
    select avg(n_days) * 12 as n_days, cast(round(avg(n_days) * 12) as int) as rounded
    from whole_months
    having count(*) >= 12
),

market_dates as (
    select count(distinct date) as n_days, count(distinct {{ month_of('date') }}) as n_months
    from {{ ref('int_factor_portfolios') }}
    where
        factor = 'mkt_rf'
        and date <= (select max(months.month_end) from {{ ref('int_months') }} as months where months.is_complete)
        and not exists (select 1 from {{ ref('stg_factors') }} as loaded where loaded.provider = 'panel')
),

without_rate as (
    select
        {% if is_daily_panel() %}
            max(market_dates.n_days) - count(case when rates.frequency = 'daily' then 1 end) as n_days,
        {% else %}
            0 as n_days,
        {% endif %}
        max(market_dates.n_months) - count(case when rates.frequency = 'monthly' then 1 end) as n_months
    from market_dates
    left join {{ ref('int_panel_factors') }} as rates
        on
            rates.factor = 'rf'
            and rates.date
            <= (select max(months.month_end) from {{ ref('int_months') }} as months where months.is_complete)
)

select
    'days_per_year' as setting,
    concat(
        'The stock data have ', rounded, ' trading days a year, but daily results are annualized with ',
        '{{ days_per_year }}. To use their own number, run `capaxis settings --reset days_per_year` ',
        'and then `capaxis build`.'
    ) as description
from trading_year
where abs(n_days / {{ days_per_year or 'null' }} - 1) > 0.03

union all

select
    'risk_free' as setting,
    concat(
        'The risk-free rate is that of the provider ', settled.risk_free, ', which has no factor rf for ',
        {% if is_daily_panel() %}n_days, ' day(s) and ', {% endif %}n_months, ' month(s) of the stock data. ',
        'panel.mkt_rf leaves those dates out. Load the missing rates, or give a constant rate a year, as in ',
        '`capaxis settings risk_free=0.02`.'
    ) as description
from without_rate
cross join {{ ref('int_risk_free') }} as settled
where settled.risk_free is not null and n_days + n_months > 0

{% for exchange in exchanges if exchange != 'all' %}
    union all

    select
        'breakpoint_exchanges' as setting,
        concat(
            'The setting breakpoint_exchanges names ', {{ text(exchange) }}, ', but no member is on that exchange. ',
            'See the names with `capaxis query "select distinct exchange from universe"`.'
        ) as description
    from {{ ref('universe') }}
    where is_member
    having count(*) > 0 and count(case when exchange = {{ text(exchange) }} then 1 end) = 0
{% endfor %}
