"""The dbt project on its own, with no data."""

import json
import re

import pytest
import yaml

import capaxis
from capaxis._build import build, dbt_project_dir
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis._store.raw import RAW_TABLES
from capaxis._version import FORMAT_VERSION, VERSION
from capaxis.errors import InputError
from support.plain_dbt import plain_dbt


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("empty") / "it's {{ a }} [folder]"
    # Unit tests must not see these.
    capaxis.open(warehouse).settings(grid_points=3, currency="EUR", cap_entry=0.5, adv_days=5)
    return warehouse, *plain_dbt(warehouse, "build")


def test_plain_build_passes_every_unit_test_with_no_data(empty):
    _, output, results = empty
    unit_tests = [r for r in results.values() if r["unique_id"].startswith("unit_test")]
    assert len(unit_tests) > 30
    assert {r["status"] for r in results.values()} == {"success", "pass", "no-op"}, output


def test_sql_and_python_agree_on_the_versions(empty):
    with reading(Folder(empty[0])) as database:
        assert database.info.product_version == VERSION
        assert database.info.format_version == FORMAT_VERSION


def test_every_model_is_known_to_be_ours(empty):
    """A new mart or audit model must join the exposure `warehouse`, in build_info.yml."""
    with reading(Folder(empty[0])) as database:
        ours = {name.split(".")[1] for (name,) in database.rows("from meta.own_relations")}
    assert {file.stem for file in (dbt_project_dir() / "models").rglob("*.sql")} - ours == set()


def test_no_model_reads_a_setting_with_var():
    """`var` does not see stored settings, so `build_info` would name a value that was not used."""
    files = [
        file
        for part in ("models", "macros", "tests/dbt")
        for file in (dbt_project_dir() / part).rglob("*.*")
        if file.name != "setting.sql"
    ]
    read = {name for file in files for name in re.findall(r"\bvar\(([^,)]+)", file.read_text())}
    assert read == {"'schedule_definitions'", "'years_per_batch'"}


def test_docs_show_the_report_as_an_exposure(empty):
    plain_dbt(empty[0], "docs", "generate")
    target = empty[0] / "target"
    parents = json.loads((target / "manifest.json").read_text())["parent_map"]
    assert "model.capaxis.bridge_daily" in parents["exposure.capaxis.report"]
    assert "model.capaxis.universe" in json.loads((target / "catalog.json").read_text())["nodes"]
    assert (target / "index.html").exists()


def test_sources_declare_the_columns_that_load_writes():
    files = (dbt_project_dir() / "models/staging").rglob("*.yml")
    sources = [s for file in files for s in yaml.safe_load(file.read_text()).get("sources", [])]
    assert {
        table["name"]: [(c["name"], c["data_type"]) for c in table["columns"]]
        for source in sources
        for table in source["tables"]
        if table["name"] != "manifest"
    } == {
        name: [(c, kind.replace("varchar", "string")) for c, kind in table.columns.items()]
        for name, table in RAW_TABLES.items()
    }


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cap_entri": 0.9}, "no var 'cap_entri'. The vars are cap_entry"),
        ({"schedules": ["{{ 1 }}"]}, "same kind as its default"),
        ({"adv_days": None}, "same kind as its default, 63"),
        ({"cap_entry": 0.9995}, "cannot be looser than its exit rule"),
    ],
)
def test_bad_vars_are_refused(values, message, tmp_path):
    with pytest.raises(InputError, match=message):
        build(Folder(tmp_path), vars=values)
    assert not Folder(tmp_path).database.exists()
