{# Who may be bought, in each of CRSP's layouts. These rules never decide which returns count. #}

{% macro legacy_listing() -%}
    case exchcd when 1 then 'nyse' when 2 then 'amex' when 3 then 'nasdaq' end as exchange,
    shrcd in (10, 11) and exchcd in (1, 2, 3) as is_eligible,
    shrcd is not null and exchcd is not null as is_classified
{%- endmacro %}


{% macro ciz_listing() -%}
    case primaryexch when 'N' then 'nyse' when 'A' then 'amex' when 'Q' then 'nasdaq' end as exchange,
    sharetype = 'NS'
    and securitytype = 'EQTY'
    and securitysubtype = 'COM'
    and usincflg = 'Y'
    and issuertype in ('ACOR', 'CORP')
    and primaryexch in ('N', 'A', 'Q')
    and conditionaltype = 'RW'
    and tradingstatusflg = 'A' as is_eligible,
    primaryexch is not null and usincflg is not null as is_classified
{%- endmacro %}
