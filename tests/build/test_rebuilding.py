"""What a build recomputes, and what it leaves alone."""

import shutil
from pathlib import Path

import duckdb
import pytest

import capaxis
from capaxis._build import build
from capaxis._ingest import LoadOptions, load
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis.errors import InputError
from support.plain_dbt import copy_of_checkout, plain_dbt
from support.warehouses import copied, load_tables, read


@pytest.fixture
def folder(synthetic_warehouse, tmp_path):
    return copied(Folder(synthetic_warehouse), tmp_path)


def test_a_build_visits_only_what_has_changed(tiny, tmp_path):
    folder = copied(tiny, tmp_path)
    first = build(folder)
    assert first.rebuilt == () and "int_stock_days" in first.timings and first.warnings

    before = folder.database.stat()
    skipped = build(folder)
    assert (skipped.timings, skipped.warnings) == ({}, first.warnings)
    assert skipped.lines[1:] == first.lines[1:]
    assert folder.database.stat().st_ino == before.st_ino

    factors = tmp_path / "other.csv"
    rows = (f"2001-{month:02}-01,{month % 5 - 2.5},1\n" for month in range(1, 13))
    factors.write_text("date,quality,synthetic\n" + "".join(rows))
    load(folder, [factors], LoadOptions(provider="other", units="percent"))
    partial = build(folder)
    assert {"factors", "build_info"} <= set(partial.rebuilt)
    assert "int_stock_days" not in partial.timings
    assert partial.warnings == first.warnings
    assert len(read(folder, "factors", "provider = 'other'")) == 12
    assert folder.previous_database.exists()

    # Any write to the database ends the skipping. The visit finds that nothing else was stale.
    with duckdb.connect(folder.database) as connection:
        connection.execute("drop table universe_coverage")
    assert build(folder).rebuilt == ("universe_coverage",)


@pytest.mark.parametrize("damage", [lambda file: file.write_bytes(b"PAR1"), Path.unlink])
def test_a_damaged_raw_file_is_named_by_status_and_by_build(damage, tiny, tmp_path):
    folder = copied(tiny, tmp_path)
    file = min(folder.raw.glob("crsp_ciz_daily/*"))
    damage(file)
    assert f"{file} is missing or damaged" in capaxis.open(folder.root).status().warnings[0]
    with pytest.raises(InputError, match=r"is missing or damaged.*Run `capaxis load` again"):
        build(folder)


def test_a_folder_name_that_is_not_utf8_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"caf\\xe9 is not valid UTF-8"):
        capaxis.open(tmp_path / "caf\udce9")


def test_changed_sql_rebuilds_what_lies_downstream_and_a_failure_marks_the_build(folder, tmp_path):
    project = copy_of_checkout(tmp_path / "project")
    view = project / "models/staging/factors/stg_portfolios.sql"
    view.write_text(view.read_text() + "where date >= date '2003-01-01'\n")
    (project / "tests/dbt/always_fails.sql").write_text("select 'on purpose' as problem")

    _, results = plain_dbt(
        folder.root, "build", "--exclude-resource-type", "unit_test", project=project
    )

    rebuilt = {n for n, r in results.items() if r["adapter_response"].get("code") == "rebuilt"}
    assert {"public_size_deciles", "public_decile_bridge"} <= rebuilt
    assert not {"factors", "int_stock_days", "bridge_daily"} & rebuilt
    with reading(folder, allow_unfinished=True) as database:
        assert database.rows("select min(year(date)) from public_decile_bridge") == [(2003,)]
    with pytest.raises(InputError, match="did not finish"), reading(folder):
        pass


def test_a_partial_run_leaves_no_table_stale_for_good(folder):
    """`rank_area_monthly` is built while only one of its two parents knows the new axis."""
    sizes = read(folder, "universe").rename(columns={"month_end": "date", "market_cap": "value"})
    load_tables(folder, {"cap": sizes[["stock_id", "date", "value"]]}, axis="cap")
    plain_dbt(folder.root, "run", "--select", "+int_compound_cells", "rank_area_monthly")
    build(folder)
    assert set(read(folder, "rank_area_monthly").axis) == {"market_cap", "turnover", "cap"}


def test_a_database_without_its_raw_files_is_not_emptied(folder):
    folder.manifest.unlink()
    shutil.rmtree(folder.raw)
    with pytest.raises(InputError, match="a build would empty it"):
        build(folder)
    with pytest.raises(RuntimeError, match="a build would empty it"):
        plain_dbt(folder.root, "build")
    assert len(read(folder, "universe")) > 0
