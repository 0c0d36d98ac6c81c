{# Which models are ours and which are the user's. In a checkout both are in the package `capaxis`. #}

{# The ids of everything above a node, exposure or test. #}
{% macro ancestors(node) %}
    {% set found = node.depends_on.nodes | list %}
    {% for id in found if id in graph.nodes %}
        {% do found.extend(graph.nodes[id].depends_on.get('nodes', []) | reject('in', found) | list) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{# The ids of our models and of the sources that they read. #}
{% macro own_nodes() %}
    {% set memory = capaxis.run_memory() %}
    {% if 'own_nodes' not in memory %}
        {% do memory.update({'own_nodes': capaxis.ancestors(graph.exposures['exposure.capaxis.warehouse'])}) %}
    {% endif %}
    {{ return(memory.own_nodes) }}
{% endmacro %}


{% macro own_models() %}
    {{ return(graph.nodes.values() | selectattr('unique_id', 'in', own_nodes()) | list) }}
{% endmacro %}


{# The data tests that read nothing of the user's. #}
{% macro own_tests() %}
    {% set own, tests = own_nodes(), [] %}
    {% for node in graph.nodes.values()
        if node.resource_type == 'test' and node.package_name == 'capaxis'
        and not node.depends_on.nodes | reject('in', own) | list %}
        {% do tests.append(node) %}
    {% endfor %}
    {{ return(tests) }}
{% endmacro %}


{# dbt replaces whatever has a model's name. If no build made it, it is the user's, so rename it. #}
{% macro set_aside_namesakes() %}
    {% set made = run_query('select distinct node from meta.lineage').columns[0].values() %}
    {% for node in own_models() if node.unique_id not in made %}
        {% set namesake = adapter.get_relation(node.database, node.schema, node.alias) %}
        {% if namesake %}
            {% set name = node.alias ~ '_yours_' ~ run_started_at.strftime('%Y%m%d_%H%M%S') %}
            {% do adapter.rename_relation(namesake, namesake.incorporate(path={'identifier': name})) %}
            {% do adapter.commit() %}
            {% do log(
                'Warning: capaxis needs the name ' ~ node.schema ~ '.' ~ node.alias ~ ', so your own '
                ~ namesake.type ~ ' of that name is now ' ~ node.schema ~ '.' ~ name ~ '.', info=true
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}


{# `meta.own_relations` is all that `capaxis build` may drop when it starts afresh. #}
{% macro record_own_relations() %}
    {% call statement(auto_begin=false) %}
        create table if not exists meta.own_relations (name text);
        insert into meta.own_relations
        select unnest([
            {% for node in own_models() + raw_sources() %}'{{ node.schema }}.{{ node.name }}',{% endfor %}
        ])
        except from meta.own_relations
    {% endcall %}
{% endmacro %}


{# `capaxis build` skips dbt when no input has changed, but it knows only our own inputs. So tell it of
   each model or test of the user's that may have others. #}
{% macro report_unrepeatable_nodes(results) %}
    {% set known = graph.nodes.keys() | list + raw_sources() | map(attribute='unique_id') | list %}
    {% for node in results | map(attribute='node') if node.resource_type in ['model', 'test', 'snapshot'] %}
        {% if node.package_name != 'capaxis' or node.language != 'sql'
            or node.depends_on.nodes | reject('in', known) | list
            or node.config.materialized in ['incremental', 'external']
            or reads_outside(node, node.compiled_code or '') %}
            {% do log('Not repeatable: ' ~ node.name, info=is_capaxis_build()) %}
        {% endif %}
    {% endfor %}
{% endmacro %}
