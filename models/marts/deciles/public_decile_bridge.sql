with
months as (select * from {{ ref('public_size_deciles') }}),

-- The daily file has no sizes, so weights start at the month's and drift with returns.
days as (
    select
        days.date,
        days.decile,
        days.ret,
        months.cap_share * coalesce({{ product_of('1 + days.ret', over='earlier_in_month') }}, 1) as holding,
        count(*) over (partition by days.date) as n_deciles
    from {{ ref('stg_french__size_portfolios') }} as days
    inner join months on {{ month_of('days.date') }} = months.month and days.decile = months.decile
    where days.frequency = 'daily' and days.ret is not null
    window earlier_in_month as (
        partition by months.month, days.decile order by days.date
        rows between unbounded preceding and 1 preceding
    )
),

deciles as (
    select 'monthly' as frequency, month as date, decile, cap_share as holding, cap_share * ret as gain
    from months
    union all
    select 'daily' as frequency, date, decile, holding, holding * ret as gain
    from days
    where n_deciles = 10
),

bridge as ({{ decile_bridge('deciles', keys=['frequency', 'date']) }})

select * from bridge
order by frequency, date, largest_deciles
