-- Which risk-free rate the panel's market factor uses: a provider's name, or a constant rate a year, as text.
-- The setting `risk_free` decides. Without it, CRSP takes French's rate, and another panel the user's own
-- if there is just one, since a public provider's rate may be another currency's. Otherwise it is null.

{% set chosen = setting('risk_free') %}
{% set french = '^(developed|developed_ex_us|europe|japan|asia_pacific_ex_japan|north_america|emerging)_ff[35]$' %}
with
providers as (
    select provider, count(*) as n_rates
    from {{ ref('stg_factors') }}
    where factor = 'rf' and provider != 'panel'
    group by provider
),

evident as (
    {% if is_crsp() %}
        select provider from providers where provider in ('ff3', 'ff5') order by n_rates desc, provider limit 1
    {% else %}
        select provider from providers
        where provider not in ('ff3', 'ff5', 'q5', 'jkp') and regexp_extract(provider, '{{ french }}', 0) = ''
    {% endif %}
)

select
    coalesce(
        {{ 'null' if chosen is none else text(chosen | string) }}, case when count(*) = 1 then max(provider) end
    ) as risk_free
from evident
