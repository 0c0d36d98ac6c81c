{# `meta.lineage` says what each relation was made from: a checksum for every year of every source
   above it, and one (in year 0) for the compiled SQL of itself and of every model above it. What
   differs between the stored rows and today's tells a table where to restart. #}

{% macro record_source_lineage(manifest) %}
    {% do adapter.dispatch('record_source_lineage', 'capaxis')(manifest) %}
{% endmacro %}

{% macro duckdb__record_source_lineage(manifest) %}
    {% call statement(auto_begin=false) %}
        create schema if not exists meta;
        create table if not exists meta.lineage (node text, item text, year int, checksum text);
        create or replace table meta.stock_years (year int, n_rows bigint);
        {% for year, files in manifest.files | selectattr('table', 'in', daily_sources()) | groupby('part') %}
            insert into meta.stock_years values ({{ year | int }}, {{ files | sum(attribute='rows') | int }});
        {% endfor %}
        {% for source in graph.sources.values() if source.source_name == 'raw' %}
            {{ replace_lineage(source.unique_id, source_lineage(source, manifest)) }};
        {% endfor %}
    {% endcall %}
{% endmacro %}

{# Spark rebuilds everything. #}
{% macro spark__record_source_lineage(manifest) %}
{% endmacro %}


{% macro daily_sources() %}
    {{ return(['crsp_legacy_daily', 'crsp_ciz_daily', 'panel_daily']) }}
{% endmacro %}


{% macro source_lineage(source, manifest) %}
    {% set dates = source.config.meta.get('dates') %}
    {% set relation = source.schema ~ '.' ~ source.name %}
    {% if source.name in daily_sources() %}
        select null, null, null where false
        {% for file in manifest.files if file.table == source.name %}
            union all select '{{ source.name }}', {{ file.part | int }}, {{ text(file.checksum) }}
        {% endfor %}
    {% elif dates %}
        {# A spell's start and end count apart, since every vintage moves the last end. #}
        {% for date in dates %}
            {% set columns = source.columns | reject('in', dates | reject('==', date) | list) %}
            select '{{ source.name }}.{{ date }}', year({{ date }}), sum(hash(row({{ columns | join(', ') }})))
            from {{ relation }}
            group by all
            {{ 'union all' if not loop.last }}
        {% endfor %}
    {% else %}
        {# These feed only tables that are rebuilt whole, or (labels) change nothing in the past. #}
        select '{{ source.name }}', 9999, sum(hash(row(*columns(*)))) from {{ relation }}
    {% endif %}
{% endmacro %}


{% macro code_lineage(sql) %}
    select '{{ model.name }}', 0, '{{ local_md5(sql ~ versions()) }}'
{% endmacro %}


{# Today's lineage of the model that is running. #}
{% macro table_lineage(sql) %}
    {{ code_lineage(sql) }}
    union
    select item, year, checksum from meta.lineage
    where node in ('', {% for node in stored_parents(model) %}'{{ node }}',{% endfor %})
{% endmacro %}


{# A run that leaves models out may have read a stale parent, which a union of lineages hides. This
   row differs from any later run's, so that the next one rebuilds the table whole. #}
{% macro doubted_if_partial(lineage) %}
    {{ lineage }}
    {% set models = graph.nodes.values() | selectattr('resource_type', '==', 'model') %}
    {% if models | rejectattr('unique_id', 'in', selected_resources) | list %}
        union select 'partial run', 0, '{{ invocation_id }}'
    {% endif %}
{% endmacro %}


{# A view shows whatever lies behind it now, so look through it. #}
{% macro stored_parents(node) %}
    {% set parents = node.depends_on.nodes | list %}
    {% for id in node.depends_on.nodes if id in graph.nodes and graph.nodes[id].config.materialized == 'view' %}
        {% do parents.extend(stored_parents(graph.nodes[id])) %}
    {% endfor %}
    {{ return(parents) }}
{% endmacro %}


{% macro replace_lineage(node, lineage) %}
    delete from meta.lineage where node = '{{ node }}';
    insert into meta.lineage select '{{ node }}', * from ({{ lineage }})
{% endmacro %}


{# None if nothing changed, and 0 if everything must be rebuilt. Otherwise the last year with stock
   data before the earliest change: later data decide whether its last month is complete, and
   whether a position was held to the end. #}
{% macro restart_year(lineage) %}
    {% set query %}
        with
        today (item, year, checksum) as ({{ lineage }}),
        stored as (select item, year, checksum from meta.lineage where node = '{{ model.unique_id }}'),
        changed as (
            select min(year) as year from ((from today except from stored) union (from stored except from today))
        )
        select coalesce(max(stock_years.year), 0)
        from changed
        left join meta.stock_years on stock_years.year < changed.year
        where changed.year is not null
        group by changed.year
    {% endset %}
    {% set found = run_query(query) %}
    {{ return(found.rows[0][0] | int if found.rows else none) }}
{% endmacro %}
