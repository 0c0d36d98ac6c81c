{{ config(meta={'dated_by': 'formation_month', 'batch_rows': 100000000}) }}

with
members as (
    select members.*, months.first_date as formation_date
    from {{ ref('int_members') }} as members
    inner join {{ ref('int_months') }} as months on members.month = months.month
    where {{ in_batch('members.month') }}
),

nyse_breakpoints as (
    select
        {% for decile in range(1, 10) %}
            percentile_cont(0.{{ decile }}e0) within group (order by market_cap) as breakpoint_{{ decile }},
        {% endfor %}
        month
    from members
    where exchange = 'nyse'
    group by month
    having count(*) >= 10
),

on_each_axis as (
    select
        'market_cap' as axis,
        members.*,
        members.market_cap as axis_value,
        -- A stock on a breakpoint falls in the lower decile.
        1
        {% for decile in range(1, 10) %}
            + cast(members.market_cap > breakpoint_{{ decile }} * (1 + {{ share_tolerance() }}) as int)
        {% endfor %} as decile
    from members
    left join nyse_breakpoints on members.month = nyse_breakpoints.month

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
    decile,
    cast(row_number() over (partition by axis, month order by {{ axis_order('market_cap') }}) as int) as formation_rank
from on_each_axis
