{{ config(meta={'dated_by': 'month', 'batch_rows': 10000000}) }}

with
portfolio_months as (
    select distinct formation_month, month
    from {{ ref('int_schedule_months') }}
    where {{ in_batch_or_year_before('formation_month') }}
),

drifted as (
    select
        ranks.axis,
        ranks.formation_month,
        portfolio_months.month,
        ranks.stock_id,
        ranks.formation_rank,
        ranks.decile,
        -- A month without rows leaves the position as it was.
        ranks.formation_cap
        * coalesce({{ product_of('stock_months.growth', over='earlier_months') }}, 1) as opening_holding
    from {{ ref('int_formation_ranks') }} as ranks
    inner join portfolio_months on ranks.formation_month = portfolio_months.formation_month
    inner join {{ ref('int_stock_months') }} as stock_months
        on ranks.stock_id = stock_months.stock_id and portfolio_months.month = stock_months.month
    where {{ in_batch_or_year_before('ranks.formation_month') }} and {{ in_batch_or_year_before('stock_months.month') }}
    window earlier_months as (
        partition by ranks.axis, ranks.formation_month, ranks.stock_id order by portfolio_months.month
        rows between unbounded preceding and 1 preceding
    )
)

select * from drifted
where opening_holding > 0 and {{ in_batch('month') }}
