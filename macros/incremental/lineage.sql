{# `meta.lineage` says what each relation was made from: a checksum for every year of every source
   above it, and one (in year 0) for the compiled SQL of itself and of every model above it. What
   differs between the stored rows and today's tells a table where to restart. #}

{% macro record_source_lineage(manifest) %}
    {% call statement(auto_begin=false) %}
        create or replace table meta.stock_years (year int, n_rows bigint);
        {% for file in manifest.files if is_stock_table(file.table) %}
            {{ 'insert into meta.stock_years select year, sum(n_rows) from (values' if loop.first else ',' }}
            ({{ file.part | int }}, {{ file.rows | int }})
            {{ ') as files (year, n_rows) group by year;' if loop.last }}
        {% endfor %}
        {% for source in raw_sources() %}
            {{ replace_lineage(source.unique_id, source_lineage(source, manifest)) }};
        {% endfor %}
    {% endcall %}
{% endmacro %}


{% macro source_lineage(source, manifest) %}
    {% set dates = source.config.meta.get('dates') %}
    {% set relation = source.schema ~ '.' ~ source.name %}
    {% if is_stock_table(source.name) %}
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
        {# Any change may reach any year, but for new labels, which come with almost every load. #}
        select '{{ source.name }}', {{ 9999 if source.name == 'stock_labels' else 0 }}, sum(hash(row(*columns(*))))
        from {{ relation }}
    {% endif %}
{% endmacro %}


{# The running model's own SQL. If it reads something that we cannot see, it counts as new each run. #}
{% macro code_lineage(sql) %}
    {% set is_unseen = capaxis.reads_outside(model, sql) %}
    select '{{ model.name }}', 0, '{{ invocation_id if is_unseen else local_md5(sql ~ capaxis.versions()) }}'
{% endmacro %}


{# Whether a user's model names no parent, or reads a file or the clock. #}
{% macro reads_outside(node, sql) %}
    {% set signs = "(?i)\\b(read_\\w+|\\w+_scan|now|today|random)\\s*\\(|\\b(from|join)\\s+'|\\bcurrent_(date|time)" %}
    {{ return(
        node.unique_id not in capaxis.own_nodes()
        and (not node.depends_on.nodes or modules.re.search(signs, sql) is not none)
    ) }}
{% endmacro %}


{# A hook after every model of this package, since views are made by dbt's own materialization. #}
{% macro record_view_lineage() %}
    {% if execute and target.type == 'duckdb' and model.config.materialized == 'view' %}
        {% do capaxis.require_same_database() %}
        {{ capaxis.replace_lineage(model.unique_id, capaxis.code_lineage(model.compiled_code)) }}
    {% endif %}
{% endmacro %}


{# Today's lineage of the model that is running. A parent that keeps no lineage, such as a plain
   table, a seed or a user's source, is known by a checksum of its columns and rows. #}
{% macro table_lineage(sql) %}
    {% set parents = capaxis.stored_parents(model) %}
    {{ capaxis.code_lineage(sql) }}
    union
    select item, year, checksum from meta.lineage
    where node in ('', {% for parent in parents if capaxis.has_lineage(parent) %}'{{ parent.unique_id }}',{% endfor %})
    {% for parent in parents if not capaxis.has_lineage(parent) %}
        union
        select {{ capaxis.text(parent.unique_id) }}, 0, concat_ws(
            ' ',
            (select hash(list((column_name, column_type))) from (describe select * from {{ parent.relation_name }})),
            (select sum(hash(row(*columns(*)))) from {{ parent.relation_name }})
        )
    {% endfor %}
{% endmacro %}


{% macro has_lineage(node) %}
    {% set kind = node.config.get('materialized') %}
    {{ return(
        node.unique_id in capaxis.own_nodes()
        or kind == 'by_year'
        or (kind == 'view' and node.package_name == 'capaxis')
    ) }}
{% endmacro %}


{# A view shows whatever lies behind it now, so look through it. An ephemeral model's SQL is part of
   its child's, so only its parents count. #}
{% macro stored_parents(node) %}
    {% set parents = [] %}
    {% for id in node.depends_on.nodes %}
        {% set parent = graph.nodes.get(id) or graph.sources.get(id) %}
        {% set kind = parent.config.get('materialized') if parent else 'ephemeral' %}
        {% if kind != 'ephemeral' %}
            {% do parents.append(parent) %}
        {% endif %}
        {% if parent and (kind == 'ephemeral' or (kind == 'view' and capaxis.has_lineage(parent))) %}
            {% do parents.extend(capaxis.stored_parents(parent)) %}
        {% endif %}
    {% endfor %}
    {{ return(parents) }}
{% endmacro %}


{# A run that leaves out a model above this one may have read a stale parent, which a union of
   lineages hides. This row differs from any later run's, so that the next one rebuilds the table
   whole. `capaxis build` leaves out only what it knows to be up to date. #}
{% macro doubted_if_partial(lineage) %}
    {{ lineage }}
    {% if not capaxis.is_capaxis_build() %}
        {% for id in capaxis.ancestors(model) if id.startswith('model.') and id not in selected_resources %}
            {{ "union select 'partial run', 0, '" ~ invocation_id ~ "'" if loop.first }}
        {% endfor %}
    {% endif %}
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
            {# None of our tables has a label in its past rows, but one of the user's may. #}
            select min({{ 'year' if model.unique_id in capaxis.own_nodes() else 'year % 9999' }}) as year
            from ((from today except from stored) union (from stored except from today))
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
