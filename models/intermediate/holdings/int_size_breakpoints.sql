-- Size breakpoints (section 8): the nine deciles of market cap at a formation, interpolated linearly.
-- The paper takes them from NYSE members. Here the setting `breakpoint_exchanges` chooses. When it is
-- not set they are the NYSE members' too, or all members' in a month with no NYSE member.

{{ config(meta={'dated_by': 'month', 'batch_rows': 'all'}) }}

{% set chosen = setting('breakpoint_exchanges') %}
with
members as (select * from {{ ref('int_members') }} where {{ in_batch('month') }}),

choices as (
    select
        month,
        {% if chosen %}
            {{ text(chosen | join(', ')) }}
        {% else %}
            case when bool_or(exchange = 'nyse') then 'nyse' else 'all' end
        {% endif %} as breakpoint_exchanges
    from members
    group by month
)

select
    month,
    {% for decile in range(1, 10) %}
        percentile_cont(0.{{ decile }}e0) within group (order by members.market_cap) as breakpoint_{{ decile }},
    {% endfor %}
    choices.breakpoint_exchanges
from members
inner join choices using (month)
where
    choices.breakpoint_exchanges = 'all'
    {% for exchange in chosen or ['nyse'] %}
        or members.exchange = {{ text(exchange) }}
    {% endfor %}
group by month, choices.breakpoint_exchanges
having count(*) >= 10
