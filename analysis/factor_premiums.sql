-- Which monthly factors are loaded, over what dates, and what did each earn a year?

select
    provider,
    factor,
    min(date) as first_month,
    max(date) as last_month,
    avg(ret) * 12 as mean_return,
    stddev(ret) * sqrt(12) as volatility,
    avg(ret) / nullif(stddev(ret), 0) * sqrt(12) as sharpe_ratio
from {{ ref('factors') }}
where frequency = 'monthly' and factor != 'rf'
group by provider, factor
order by provider, factor
