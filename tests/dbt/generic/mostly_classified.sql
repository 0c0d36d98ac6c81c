{# The fix differs between CRSP and a mapped panel, so each has a test with its own description. #}
{% test mostly_classified(model, layouts) %}
    select
        concat(
            month_end, ': ', count(case when not is_classified then 1 end), ' of ', count(*),
            ' stocks, such as ', min(case when not is_classified then coalesce(labels.text_identifier, cast(listings.stock_id as string)) end)
        ) as problem
    from {{ model }} as listings
    left join {{ ref('stg_stock_labels') }} as labels on listings.stock_id = labels.stock_id
    where layout in ('{{ layouts | join("', '") }}')
    group by month_end
    having count(case when not is_classified then 1 end) > count(*) / 10
{% endtest %}
