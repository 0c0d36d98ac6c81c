{# Each vendor's stock rows in the project's names and units. A vendor's daily and monthly tables
   have the same columns, and share a macro. #}

{# Market cap (section 4.1): ME = |PRC| * SHROUT * 1,000. #}
{% macro legacy_rows(table, shares_traded) %}
    select
        permno as stock_id,
        date,
        ret,
        retx,
        -- A minus sign marks a bid-ask midpoint, and zero means no price.
        nullif(abs(prc) * shrout * 1000, 0) as market_cap,
        nullif(abs(prc), 0) * {{ shares_traded }} as dollar_volume,
        false as is_delisting,
        prc is null and ret is null as is_blank,
        {{ legacy_listing() }}
    from {{ table }}
{% endmacro %}


{# `prefix` is dly or mth. #}
{% macro ciz_columns(prefix) -%}
    permno as stock_id,
    {{ prefix }}caldt as date,
    {{ prefix }}ret as ret,
    {{ prefix }}retx as retx,
    nullif(coalesce({{ prefix }}cap, abs({{ prefix }}prc) * shrout) * 1000, 0) as market_cap,
    nullif(abs({{ prefix }}prc), 0) * {{ prefix }}vol as dollar_volume,
    coalesce({{ "dlydelflg = 'Y'" if prefix == 'dly' else "mthdelflg != 'N'" }}, false) as is_delisting,
    false as is_blank,
    {{ ciz_listing() }}
{%- endmacro %}


{% macro panel_rows(table) %}
    select
        stock_id,
        date,
        ret,
        retx,
        case when market_cap > 0 then market_cap end as market_cap,
        nullif(abs(price), 0) * volume as dollar_volume,
        coalesce(is_delisting, false) as is_delisting,
        false as is_blank,
        lower(trim(exchange)) as exchange,
        coalesce(is_eligible, false) as is_eligible,
        is_eligible is not null as is_classified
    from {{ table }}
{% endmacro %}


{# Who may be bought, in each of CRSP's layouts. These rules never decide which returns count.
   Where an export has only some of the codes, `load` stores 999 or * for the others, which any stock passes.
   Such a row is not classified in full, so a table of names overrules it. #}

{% macro legacy_listing() -%}
    case exchcd when 1 then 'nyse' when 2 then 'amex' when 3 then 'nasdaq' end as exchange,
    shrcd in (10, 11, 999) and exchcd in (1, 2, 3, 999) as is_eligible,
    coalesce(shrcd != 999 and exchcd != 999, false) as is_classified
{%- endmacro %}


{% macro ciz_listing() -%}
    case primaryexch when 'N' then 'nyse' when 'A' then 'amex' when 'Q' then 'nasdaq' end as exchange,
    sharetype in ('NS', '*')
    and securitytype in ('EQTY', '*')
    and securitysubtype in ('COM', '*')
    and usincflg in ('Y', '*')
    and issuertype in ('ACOR', 'CORP', '*')
    and primaryexch in ('N', 'A', 'Q', '*')
    and conditionaltype in ('RW', '*')
    and tradingstatusflg in ('A', '*') as is_eligible,
    primaryexch is not null and usincflg is not null and not coalesce(
        '*' in (
            sharetype, securitytype, securitysubtype, usincflg,
            issuertype, primaryexch, conditionaltype, tradingstatusflg
        ),
        false
    ) as is_classified
{%- endmacro %}


{# What stands in for a delisting return that is missing: 0, as in the paper. With `impute_delistings`
   it is -30% where the stock was dropped for poor performance (Shumway, 1997). #}
{% macro missing_delisting_return() -%}
    {{ 'case when is_performance_related then -0.3e0 else 0 end' if setting('impute_delistings') else 0 }}
{%- endmacro %}
