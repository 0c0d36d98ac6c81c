{# A table that is rebuilt only where its inputs, its SQL or its vars changed.

   With `meta.dated_by`, the model filters on `in_batch()`. It then runs a few years at a time,
   which bounds memory and stores the rows in order of year, and restarts just before the earliest
   change. `meta.batch_rows` and `meta.batch_years` bound the stock-days and years of a batch;
   a table that is small enough to build in one batch says `'batch_rows': 'all'`.
   `meta.batches_at_once` fills the cores where a step of the model runs on one.
   Without `dated_by`, any change rebuilds the whole table. #}

{% materialization by_year, adapter='duckdb' %}
    {% set table = this.incorporate(type='table') %}
    {% set existing = load_cached_relation(this) %}
    {% set dated_by = config.meta_get('dated_by') %}

    {% do capaxis.require_same_database() %}
    {{ run_hooks(pre_hooks) }}
    {% set lineage = capaxis.table_lineage(sql) %}
    {% set can_keep = existing and existing.is_table and not should_full_refresh() %}
    {% set restart = capaxis.restart_year(lineage) if can_keep else 0 %}
    {% if restart is none %}
        {% do store_raw_result('main', message='unchanged', code='unchanged', rows_affected=0) %}
    {% else %}
        {% if config.get('contract').enforced %}
            {% do get_assert_columns_equivalent(sql) %}
        {% endif %}
        {% if dated_by %}
            {% do capaxis.require_batch_filter(sql, dated_by) %}
        {% endif %}
        {% if existing and not existing.is_table %}
            {% do adapter.drop_relation(existing) %}
        {% endif %}

        {% set keeps_the_past = dated_by and restart > 0 %}
        {% if keeps_the_past %}
            {% call statement() %}delete from {{ table }} where {{ dated_by }} >= date '{{ restart }}-01-01'{% endcall %}
        {% endif %}
        {% if dated_by %}
            {% set batches = capaxis.year_batches(
                restart or 1001,
                config.meta_get('batch_rows', 1000000),
                var('years_per_batch', none) or config.meta_get('batch_years'),
            ) %}
            {% for together in batches | batch(config.meta_get('batches_at_once', 1)) %}
                {% do log('Batch ' ~ loop.index ~ ' of ' ~ loop.length ~ ' of ' ~ model.name, info=capaxis.is_capaxis_build()) %}
                {% do capaxis.insert_batches(table, sql, dated_by, together, loop.first and not keeps_the_past) %}
            {% endfor %}
        {% else %}
            {% call statement() %}
                create or replace table {{ table }} as select * from ({{ sql }}
                )
            {% endcall %}
        {% endif %}
        {% call statement() %}{{ capaxis.replace_lineage(model.unique_id, capaxis.doubted_if_partial(lineage)) }}{% endcall %}
        {% do store_raw_result('main', message='rebuilt from ' ~ restart if keeps_the_past else 'rebuilt', code='rebuilt', rows_affected=0) %}
    {% endif %}
    {% do persist_docs(table, model) %}
    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ return({'relations': [table]}) }}
{% endmaterialization %}


{# Spark spreads the work itself, so a model is one statement over all of history. Large tables
   are stored by year, behind a view that hides the extra column. #}
{% materialization by_year, adapter='spark' %}
    {% set view = this.incorporate(type='view') %}
    {% set dated_by = config.meta_get('dated_by') if config.get('schema') == 'intermediate' %}
    {% set tables = env_var('_CAPAXIS_SPARK_TABLES', capaxis.warehouse_folder() ~ '/spark/dbt') %}
    {% if config.get('contract').enforced %}
        {% do get_assert_columns_equivalent(sql) %}
    {% endif %}
    {% call statement('main') %}
        create table {{ view }}__stored using parquet
        options ('__globPaths__' 'false')  {# a folder's name may hold brackets #}
        {{ 'partitioned by (year)' if dated_by }}
        location {{ capaxis.text('file://' ~ tables ~ '/' ~ model.name) }}
        as select *{{ ', year(' ~ dated_by ~ ') as year' if dated_by }} from ({{ sql }}
        )
    {% endcall %}
    {% call statement() %}
        create view {{ view }} as select * {{ 'except (year)' if dated_by }} from {{ view }}__stored
    {% endcall %}
    {% do store_raw_result('main', message='rebuilt', code='rebuilt', rows_affected=0) %}
    {{ return({'relations': [view]}) }}
{% endmaterialization %}
