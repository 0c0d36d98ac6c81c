select concat('stock ', stock_id, ' in the month of ', month) as problem
from {{ ref('int_stock_months') }}
where has_repeated_day
