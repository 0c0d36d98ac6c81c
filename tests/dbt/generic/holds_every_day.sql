{# A null or a NaN fails too. #}
{% test holds_every_day(model, condition, showing) %}
    select concat_ws(', ', cast(date as string), schedule, axis, concat('{{ showing }} = ', {{ showing }})) as problem
    from {{ model }}
    where not coalesce({{ condition }}, false)
{% endtest %}
