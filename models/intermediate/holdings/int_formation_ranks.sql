-- The order i = 1, ..., N of the stocks bought at a formation (sections 3.1 and 4.3): by market cap,
-- from the largest, or by a user's characteristic, from the highest. It is fixed until the next formation.

{{ config(meta={'dated_by': 'formation_month', 'batch_rows': 'all'}) }}

with
members as (
    select members.*, months.formation_date
    from {{ ref('int_members') }} as members
    inner join {{ ref('int_months') }} as months on members.month = months.month
    where {{ in_batch('members.month') }}
),

on_each_axis as (
    select
        'market_cap' as axis,
        members.*,
        members.market_cap as axis_value,
        -- A stock on a breakpoint falls in the lower decile.
        1
        {% for decile in range(1, 10) %}
            + cast({{ is_above('members.market_cap', 'breakpoint_' ~ decile) }} as int)
        {% endfor %} as decile
    from members
    left join {{ ref('int_size_breakpoints') }} as breakpoints on members.month = breakpoints.month

    union all

    select axis_values.axis, members.*, axis_values.axis_value, cast(null as int) as decile
    from members
    inner join {{ ref('int_axis_values') }} as axis_values
        on
            members.stock_id = axis_values.stock_id
            and members.month = axis_values.month
            and {{ is_known_at('axis_values', 'members.formation_date') }}
)

select
    axis,
    month as formation_month,
    stock_id,
    market_cap as formation_cap,
    axis_value,
    decile,
    cast(row_number() over along_axis as int) as formation_rank,
    -- On every axis but size, stocks with the same value are held together.
    case
        when
            axis != 'market_cap'
            and (axis_value = lag(axis_value) over along_axis or axis_value = lead(axis_value) over along_axis)
            then axis_value
    end as tied_value
from on_each_axis
window along_axis as (partition by axis, month order by {{ axis_order('market_cap') }})
