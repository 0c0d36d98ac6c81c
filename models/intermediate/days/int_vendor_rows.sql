-- Every vendor's stock rows in one shape. A new vendor needs a staging model with these columns, and a line here.

{{ config(materialized='view') }}

{% for layout, rows in [
    ('legacy', ref('stg_crsp_legacy__daily')),
    ('legacy', ref('stg_crsp_legacy__monthly')),
    ('ciz', ref('stg_crsp_ciz__daily')),
    ('ciz', ref('stg_crsp_ciz__monthly')),
    ('panel', ref('stg_panel__daily')),
    ('panel', ref('stg_panel__monthly')),
] %}
    select
        '{{ layout }}' as layout,
        stock_id,
        date,
        ret,
        retx,
        market_cap,
        dollar_volume,
        is_delisting,
        is_blank,
        exchange,
        is_eligible,
        is_classified
    from {{ rows }}
    {{ 'union all' if not loop.last }}
{% endfor %}
