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
