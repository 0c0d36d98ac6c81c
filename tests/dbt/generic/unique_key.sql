{% test unique_key(model, key) %}
    select concat_ws(', ', {% for column in key %}cast({{ column }} as string), {% endfor %}concat(count(*), ' rows')) as problem
    from {{ model }}
    group by {{ key | join(', ') }}
    having count(*) > 1 or {{ key | join(' is null or ') }} is null
{% endtest %}
