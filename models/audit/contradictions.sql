-- Weighs each contradiction between a stock's returns and its cap, to tell the few that can move a result.
-- An error e in the return of a stock with weight w moves the market's return by w * e, and no point of
-- the bridge by more. A stock's cases of one kind matter if those add up to 0.1%, which is 10 basis points.
-- A wrong cap matters if the stock holds 0.5% of the market. One that is back by the month's end is used
-- only by the daily schedule, and only for days, so it takes 5%.
-- Results leave out the periods of a false return, and under the daily schedule those of such a cap.

with
cases as (
    select finding, stock_id, month, date, last_date, value, return_error, is_wrong_cap
    from {{ ref('int_contradictions') }}
    union all
    select
        'twin_share_classes' as finding,
        twins.stock_id,
        month,
        months.first_date as date,
        months.month_end as last_date,
        cast(null as double) as value,
        cast(null as double) as return_error,
        true as is_wrong_cap
    from {{ ref('int_twin_classes') }} as twins
    inner join {{ ref('int_months') }} as months using (month)
),

markets as (
    select formation_month, month, sum(holding) as holding
    from {{ ref('int_compound_sums') }}
    where axis = 'market_cap'
    group by formation_month, month
),

-- At the start of the month, under the schedule that holds the most.
weights as (
    select positions.stock_id, month, least(max(positions.opening_holding / markets.holding), 1) as weight
    from {{ ref('int_monthly_positions') }} as positions
    inner join markets using (formation_month, month)
    where positions.axis = 'market_cap' and positions.stock_id in (select cases.stock_id from cases)
    group by positions.stock_id, month
),

holders as (
    select stock_id, month, array_sort(array_agg(distinct axis)) as axes
    from {{ ref('int_monthly_positions') }}
    where stock_id in (select cases.stock_id from cases)
    group by stock_id, month
),

weighed as (
    select
        cases.*,
        coalesce(held_now.axes, held_next.axes) as axes,
        coalesce(
            case
                -- A cap that rises is held at its new size from the next formation on.
                when cases.finding in ('cap_jumps', 'cap_spells', 'cap_spikes') and cases.value > 0
                    then greatest(
                        this_month.weight * (1 + cases.value) / (1 + this_month.weight * cases.value), next_month.weight
                    )
                else this_month.weight
            end,
            0
        ) as weight
    from cases
    left join weights as this_month on cases.stock_id = this_month.stock_id and cases.month = this_month.month
    left join weights as next_month
        on cases.stock_id = next_month.stock_id and {{ months_after('cases.month', 1) }} = next_month.month
    left join holders as held_now on cases.stock_id = held_now.stock_id and cases.month = held_now.month
    left join holders as held_next on next_month.stock_id = held_next.stock_id and next_month.month = held_next.month
),

judged as (
    select
        *,
        weight * abs(return_error) as size,
        weight > 0 and coalesce(sum(weight * abs(return_error)) over (partition by finding, stock_id), 0) >= 0.001
            as has_wrong_return,
        case
            when finding = 'cap_spikes' then {{ 'daily' in built_schedules() }} and weight >= 0.05
            else is_wrong_cap and weight >= 0.005
        end as has_wrong_cap
    from weighed
)

select
    finding,
    stock_id,
    month,
    date,
    last_date,
    value,
    weight,
    size,
    axes,
    has_wrong_return or has_wrong_cap as affects_results,
    case
        when finding = 'cap_spikes' then has_wrong_cap
        -- Spin-offs and distributions explain CRSP's returns.
        when {{ is_crsp() }} then false
        -- Moves that are missing go both ways and mostly cancel, so each month is judged alone.
        when finding = 'missing_returns' then coalesce(size >= 0.001, false)
        else has_wrong_return and size is not null
    end as is_false_return
from judged
