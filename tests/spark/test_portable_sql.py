"""Every model, compiled for Spark, uses only what Spark is known to have. This needs no Java."""

import pytest
import sqlglot
from sqlglot import exp

from support.plain_dbt import plain_dbt

# sqlglot parses any call, so only a list of what real Spark has run can catch a stranger.
FUNCTIONS = set(
    """
    abs and arg_min avg bitwise_count bitwise_or_agg case cast coalesce concat count datediff day
    exists exp explode floor generate_series greatest if lag last_day last_value lead least ln
    logical_and logical_or lower max arg_max min month nullif or percent_rank percentile_cont round
    array_agg array_slice array_sort reduce
    covar_pop dense_rank median regexp_extract repeat replace stddev_samp variance_pop
    row_number sum timestamp_trunc trim try_cast ts_or_ds_to_date weekday year
    """.split()  # noqa: SIM905
)
JOINS = {"", "inner", "left", "full", "cross"}


def strangers(sql, dialect="spark"):
    found = set()
    for node in sqlglot.parse_one(sql, dialect=dialect).walk():
        if isinstance(node, exp.Join):
            found |= {" ".join(filter(None, [node.method, node.side, node.kind])).lower()} - JOINS
        elif isinstance(node, exp.Func):
            name = node.name if isinstance(node, exp.Anonymous) else node.sql_name()
            found |= {name.lower()} - FUNCTIONS
        elif isinstance(node, exp.With) and node.recursive:
            found.add("recursive")
    return found


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    pytest.importorskip("dbt.adapters.spark", reason="needs the spark extra")
    tmp_path = tmp_path_factory.mktemp("compiled")
    output, results = plain_dbt(
        tmp_path,
        *("compile", "--target", "spark", "--select", "path:models,resource_type:model"),
        *("--indirect-selection", "empty", "--no-populate-cache", "--no-introspect"),
        JAVA_HOME=str(tmp_path / "no-java"),
    )
    models = {n: r["compiled_code"] for n, r in results.items() if "model." in r["unique_id"]}
    assert len(models) >= 60, output
    return models


def test_models_use_only_allowed_functions_and_joins(models):
    assert {name: strangers(sql) for name, sql in models.items() if strangers(sql)} == {}


def test_only_windows_over_dates_or_portfolios_lack_a_partition(models):
    """Spark moves all rows of such a window to one executor."""
    orders = {
        window.args["order"].sql().removeprefix("ORDER BY ") if window.args.get("order") else name
        for name, sql in models.items()
        for window in sqlglot.parse_one(sql, dialect="spark").find_all(exp.Window)
        if not (window.args.get("partition_by") or window.alias)
    }
    calendars = {"date", "month", "month_end"}
    portfolios = {"axis, date", "axis, formation_month, date", "axis, formation_month, month"}
    assert orders == calendars | portfolios


@pytest.mark.parametrize(
    ("sql", "stranger"),
    [
        ("select a.x from a asof join b on a.date >= b.date", "asof"),
        ("select product(1 + ret) over (order by date) from a", "product"),
        ("with recursive r as (select 1) select * from r", "recursive"),
    ],
)
def test_the_check_catches_what_parsing_lets_through(sql, stranger):
    assert strangers(sql) == {stranger}
