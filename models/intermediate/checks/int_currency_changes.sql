-- A new currency divides every price and cap by one number, so returns and caps still agree. It shows as a
-- huge return that nearly all stocks share. In a true crash, their returns lie far apart.

{% set smallest_log_move = 'ln(1.6e0)' if is_monthly_panel() else 'ln(1.4e0)' %}
with
-- Few markets have any such date, and then no stock's row is read.
wild_dates as (
    select distinct date
    from {{ ref('int_portfolio_days') }}
    where {{ not is_crsp() }} and abs(ln(greatest(1 + market_return, 1e-300))) >= {{ smallest_log_move }} / 2
),

moves as (
    select date, ln(1 + days.ret) as log_move
    from {{ ref('int_stock_days') }} as days
    inner join wild_dates using (date)
    where days.ret > -1 and days.ret != 0
),

typical as (select date, median(log_move) as log_move from moves group by date)

select date, exp(typical.log_move) - 1 as ret
from moves
inner join typical using (date)
where abs(typical.log_move) >= {{ smallest_log_move }}
group by date, typical.log_move
having
    count(*) >= 5
    and count(case when abs(moves.log_move / typical.log_move - 1) < 1e0 / 3 then 1 end) >= 0.75 * count(*)
