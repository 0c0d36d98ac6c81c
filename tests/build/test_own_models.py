"""The user's own dbt models, in a checkout and in a project that installs ours as a package."""

import os
import re
import shutil
import subprocess
import sys

import duckdb
import pytest

from capaxis._build import build, dbt_project_dir
from capaxis._ingest import undo
from support.plain_dbt import copy_of_checkout, plain_dbt, start_dbt
from support.warehouses import copied, read

# The manual's examples, each of which opens with its file's name.
PAGE = (dbt_project_dir() / "docs/dbt-and-spark.md").read_text("utf-8")
MANUAL = dict(re.findall(r"```\w+\n(?:#|--) (\S+)\n(.*?)```", PAGE, re.DOTALL))

BY_YEAR = "{{ config(materialized='by_year') }}"
DATED = "{{ config(materialized='by_year', meta={'dated_by': 'date'}) }}"
MODELS = {
    "plain": "{{ config(materialized='table') }} from {{ source('raw', 'notes') }}",
    "passing": "{{ config(materialized='ephemeral') }} from {{ ref('plain') }}",
    "seen": "{{ config(materialized='view') }} from {{ ref('plain') }}",
    "of_source": BY_YEAR + "from {{ source('raw', 'notes') }}",
    "of_table": BY_YEAR + "from {{ ref('plain') }}",
    "of_ephemeral": BY_YEAR + "from {{ ref('passing') }}",
    "of_view": BY_YEAR + "from {{ ref('seen') }}",
    "of_seed": BY_YEAR + "from {{ ref('picks') }}",
    "of_no_ref": BY_YEAR + "from notes",
    "of_factors": DATED + "from {{ ref('factors') }} where {{ capaxis.in_batch('date') }}",
    "of_steady_table": BY_YEAR + "from {{ ref('steady') }}",
    "steady": "{{ config(materialized='table') }} select {{ capaxis.setting('grid_points') }} as n",
    "unfiltered": DATED + "from {{ ref('rank_area_daily') }}",
    "half_filtered": DATED
    + "from {{ ref('rank_area_daily') }} where {{ capaxis.in_batch('date') }} "
    + "union all from {{ ref('rank_area_daily') }}",
}
SOURCES = "sources: [{name: raw, schema: main, tables: [{name: notes}]}]"


def write(project, files):
    for name, text in files.items():
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text(text)


@pytest.fixture(scope="module", params=["checkout", "package"])
def session(request, tiny, tmp_path_factory):
    """The user builds their models, changes every kind of parent, and builds them again."""
    directory = tmp_path_factory.mktemp(request.param)
    folder, project = copied(tiny, directory), directory / "project"
    if request.param == "checkout":
        copy_of_checkout(project)
        write(project, {name: sql for name, sql in MANUAL.items() if name.endswith(".sql")})
    else:
        ours = str(copy_of_checkout(directory / "capaxis"))
        write(project, {n: text.replace("/path/to/capaxis", ours) for n, text in MANUAL.items()})
        shutil.copy(dbt_project_dir() / "profiles.yml", project)
        assert start_dbt(folder.root, "deps", project=project).wait() == 0
    write(project, {f"models/mine/{name}.sql": sql for name, sql in MODELS.items()})
    write(project, {"models/mine/sources.yml": SOURCES, "seeds/picks.csv": "note\nwatch\n"})

    def dbt(*arguments):
        options = ("--exclude-resource-type", "unit_test", "--vars", "{years_per_batch: 1}")
        return plain_dbt(folder.root, "build", *arguments, *options, project=project)

    first = dbt("--select", "+path:models/mine", "--indirect-selection", "empty")
    factors = read(folder, "of_factors")  # which also shows that the build still counts as finished
    with duckdb.connect(folder.database) as connection:
        connection.execute("update notes set note = 'sell'")
    write(project, {"seeds/picks.csv": "note\nsell\n"})
    undo(folder)  # takes back the factors
    return folder, first, factors, dbt()


def test_the_manuals_models_are_right(session):
    folder = session[0]
    days = read(folder, "stock_days")
    counts = read(folder, "daily_breadth").set_index("date").n_stocks.to_dict()
    assert counts == days.groupby("date").size().to_dict()
    assert len(read(folder, "members_by_year")) == 2


def test_running_the_users_models_changes_none_of_ours(session):
    output, results = session[1]
    rebuilt = {n for n, r in results.items() if r["adapter_response"].get("code") == "rebuilt"}
    assert rebuilt <= {*MODELS, "daily_breadth", "members_by_year"}, output


@pytest.mark.parametrize("parent", ["source", "table", "ephemeral", "view", "seed", "no_ref"])
def test_a_table_follows_any_kind_of_parent(parent, session):
    assert list(read(session[0], f"of_{parent}").note) == ["sell"]


def test_a_dated_table_follows_past_factors(session):
    assert len(session[2]) > 0 and read(session[0], "of_factors").empty


def test_a_table_whose_parent_has_the_same_rows_is_left_alone(session):
    assert session[3][1]["of_steady_table"]["message"] == "unchanged"
    assert list(read(session[0], "of_steady_table").n) == [5]


@pytest.mark.parametrize("model", ["unfiltered", "half_filtered"])
def test_a_model_that_would_repeat_rows_is_refused(model, session):
    assert "rows would be stored more than once" in session[3][1][model]["message"]


def test_capaxis_build_keeps_and_follows_the_users_models(tiny, tmp_path):
    folder, project = copied(tiny, tmp_path), copy_of_checkout(tmp_path / "project")
    data = tmp_path / "data.csv"

    def build_in_checkout():
        command = [sys.executable, "-m", "capaxis", "build", "--warehouse", folder.root]
        subprocess.run(
            command, env=os.environ | {"PYTHONPATH": str(project / "python")}, check=True
        )
        return read(folder, "mine").n.item()

    write(project, {"models/mine.sql": "select count(*) as n from {{ ref('build_info') }}"})
    assert build_in_checkout() == 1
    write(project, {"models/mine.sql": f"select n from read_csv('{data}')"})
    for number in 2, 3:
        data.write_text(f"n\n{number}\n")
        assert build_in_checkout() == number

    assert "int_stock_days" in build(folder, full_refresh=True).rebuilt  # by a copy that lacks it
    assert read(folder, "mine").n.item() == 3 and len(read(folder, "my_members")) > 0
