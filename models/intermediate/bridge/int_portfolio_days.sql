-- Market return (section 3.1) and rank-area return (section 3.2) of each portfolio:
--   R_M = sum of w_i * R_i, and Y = sum of w_i * R_i * (1/2 - m_i), where m_i is the stock's midpoint share
-- The residuals are those of the identities that section 4.4 checks.

{{ config(meta={'dated_by': 'date', 'batch_rows': 'all'}) }}

select
    schedule,
    axis,
    date,
    cast(sum(n_stocks) as bigint) as n_stocks,
    max(total_holding) as total_holding,
    max(market_return) as market_return,
    sum(rank_area_contribution) as rank_area_return,
    max(realized_share) - 1 as weight_residual,
    max(abs(prefix_return + tail_return - market_return)) as recombination_residual,
    bool_and(is_in_order) as is_in_order
from {{ ref('int_schedule_cells') }}
where {{ in_batch('date') }}
group by schedule, axis, date
