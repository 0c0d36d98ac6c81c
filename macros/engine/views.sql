{# As the adapter's own, except that the view does not name its database, so that it still works
   in a renamed copy of the file. #}
{% macro duckdb__create_view_as(relation, sql) %}
    {% if config.get('contract').enforced %}
        {% do get_assert_columns_equivalent(sql) %}
    {% endif %}
    create view {{ relation }} as (
        {{ sql | replace(adapter.quote(relation.database) ~ '.', '') }}
    );
{% endmacro %}
