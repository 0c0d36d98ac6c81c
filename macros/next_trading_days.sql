{# One row for every day that `calendar` spans, as `any_day`, beside the row of the first trading day
   on or after it. Joining on that is fast, where joining on a range of dates compares every pair. #}
{% macro next_trading_days(calendar) %}
    select *, previous_date + cast(days_on as int) as any_day
    from (
        select *, {{ each_number(1, days_between('previous_date', 'date')) }} as days_on from {{ calendar }}
    ) as spans
{% endmacro %}
