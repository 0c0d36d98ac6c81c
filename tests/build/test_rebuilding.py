"""What a build recomputes, and what it leaves alone."""

import shutil

import pytest

from capaxis._build import build, dbt_project_dir
from capaxis._ingest import LoadOptions, load
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis.errors import InputError
from support.plain_dbt import plain_dbt
from support.warehouses import copied, load_tables, read


@pytest.fixture
def folder(synthetic_warehouse, tmp_path):
    return copied(Folder(synthetic_warehouse), tmp_path)


def test_new_factors_rebuild_no_stock_table(folder, tmp_path):
    factors = tmp_path / "lab.csv"
    rows = (f"2001-{month:02}-01,{month % 5 - 2.5},1\n" for month in range(1, 13))
    factors.write_text("date,quality,synthetic\n" + "".join(rows))
    load(folder, [factors], LoadOptions(provider="lab", units="percent"))
    assert set(build(folder).rebuilt) == {"factors", "build_info"}
    assert folder.previous_database.exists()


def test_changed_sql_rebuilds_what_lies_downstream_and_a_failure_marks_the_build(folder, tmp_path):
    project = tmp_path / "project"
    for part in ["models", "macros", "tests/dbt"]:
        shutil.copytree(dbt_project_dir() / part, project / part)
    for file in ["dbt_project.yml", "profiles.yml"]:
        shutil.copy(dbt_project_dir() / file, project)
    view = project / "models/staging/factors/stg_french__size_portfolios.sql"
    view.write_text(view.read_text() + "where date >= date '2003-01-01'\n")
    (project / "tests/dbt/always_fails.sql").write_text("select 'on purpose' as problem")

    _, results = plain_dbt(
        folder.root, "build", "--exclude-resource-type", "unit_test", project=project
    )

    rebuilt = {n for n, r in results.items() if r["adapter_response"].get("code") == "rebuilt"}
    assert rebuilt == {"public_size_deciles", "public_decile_bridge"}
    with reading(folder, allow_unfinished=True) as database:
        assert database.rows("select min(year(date)) from public_decile_bridge") == [(2003,)]
    with pytest.raises(InputError, match="did not finish"), reading(folder):
        pass


def test_a_partial_run_leaves_no_table_stale_for_good(folder):
    """`rank_area_monthly` is built while only one of its two parents knows the new axis."""
    sizes = read(folder, "universe").rename(columns={"month_end": "date", "market_cap": "value"})
    load_tables(folder, {"size": sizes[["stock_id", "date", "value"]]}, axis="size")
    plain_dbt(folder.root, "run", "--select", "+int_compound_cells", "rank_area_monthly")
    build(folder)
    assert set(read(folder, "rank_area_monthly").axis) == {"market_cap", "turnover", "size"}


def test_a_database_without_its_raw_files_is_not_emptied(folder):
    folder.manifest.unlink()
    shutil.rmtree(folder.raw)
    with pytest.raises(InputError, match="a build would empty it"):
        build(folder)
    with pytest.raises(RuntimeError, match="a build would empty it"):
        plain_dbt(folder.root, "build")
    assert len(read(folder, "universe")) > 0
