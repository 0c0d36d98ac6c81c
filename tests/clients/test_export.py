"""`export`, read back with other libraries than those that wrote it."""

import errno
import json
import os
import shutil
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
import pyreadstat
import pytest
from pyarrow import parquet

import capaxis
from capaxis._api import exporting
from capaxis._store.output import Output, writing_into
from capaxis.errors import BusyError, InputError

READERS = {
    "parquet": lambda stem: duckdb.read_parquet(f"{stem}.parquet").df(),
    "csv": lambda stem: pd.read_csv(f"{stem}.csv"),
    "stata": lambda stem: pyreadstat.read_dta(f"{stem}.dta")[0],
}


@pytest.fixture
def warehouse(synthetic_warehouse):
    return capaxis.open(synthetic_warehouse)


@pytest.fixture(scope="module")
def other(synthetic_warehouse, tmp_path_factory):
    """Another build, of real data by its own account, with a user's table of awkward values."""
    folder = tmp_path_factory.mktemp("other")
    shutil.copy(synthetic_warehouse / "capaxis.duckdb", folder)
    with duckdb.connect(folder / "capaxis.duckdb") as connection:
        connection.execute("""
            update build_info set is_synthetic = false;
            create or replace table bridge_daily as from bridge_daily limit 10;
            create or replace table bridge_monthly as from bridge_monthly limit 10;
            create or replace table decile_bridge_daily as from decile_bridge_daily limit 10;
            create or replace table factors as from factors limit 10;
            create table mine as from (values
                (9007199254740993, '=1+1', true, date '1926-07-01', 'inf'::double, 1.5, [1]),
                (9007199254740992, '浦发"银行,', null, null, null, null, null),
                (null, null, false, date '2024-02-29', -0.1::double - 0.2, 2.5, [2, 3])
            ) as rows(id, name, flag, day, ret, exact, list);
            create table nothing as from mine limit 0
        """)
    return capaxis.open(folder)


def comparable(frame):
    """Numbers as floats and the rest as text, since each format has its own types."""
    frame = frame.copy()
    for name, column in frame.items():
        if name in ("date", "month", "month_end"):
            frame[name] = pd.to_datetime(column).dt.strftime("%F")
        else:
            try:
                frame[name] = column.astype("Float64").astype(float)
            except (TypeError, ValueError):
                frame[name] = column.fillna("").astype(str)
    return frame.sort_values(list(frame), ignore_index=True)


@pytest.mark.parametrize("format", READERS)
def test_each_format_holds_the_tables_exactly_and_says_they_are_synthetic(
    format, warehouse, tmp_path, monkeypatch
):
    monkeypatch.setattr(exporting, "_BATCH_ROWS", 2048)
    tables = ["rank_area_daily", "universe", "factors"]
    account = warehouse.export(tmp_path, tables=tables, format=format)

    for table in tables:
        read, stored = READERS[format](tmp_path / table), warehouse.sql(f"from {table}")
        assert read.pop("is_synthetic").all()
        pd.testing.assert_frame_equal(comparable(read), comparable(stored), check_exact=True)
        assert f": {len(stored):,} rows." in repr(account)
    assert "SYNTHETIC" in account.warnings[0]


def test_provenance_and_descriptions_travel_with_the_files(warehouse, tmp_path):
    warehouse.export(tmp_path, tables="factors")
    warehouse.export(tmp_path, tables="FACTORS", format="stata")
    provenance = json.loads((tmp_path / "provenance.json").read_text())
    inside = json.loads(parquet.read_schema(tmp_path / "factors.parquet").metadata[b"capaxis"])
    _, stata = pyreadstat.read_dta(tmp_path / "factors.dta", metadataonly=True)
    [checksums] = warehouse.sql("from build_info").input_checksums

    assert provenance["input_checksums"] == inside["input_checksums"] == json.loads(checksums)
    assert list(provenance["files"]) == ["factors.parquet", "factors.dta"]
    assert stata.file_label.startswith("SYNTHETIC DATA")
    assert all(stata.column_labels)


@pytest.mark.parametrize("format", READERS)
def test_the_default_is_every_table_with_rows_but_the_largest(format, other, tmp_path):
    snapshot = other.snapshot(tmp_path / "snapshot")
    snapshot.export(tmp_path / "out", format=format)
    written = {path.stem for path in (tmp_path / "out").iterdir()}
    assert {"bridge_monthly", "factors", "build_info", "provenance"} <= written
    assert "is_synthetic" not in READERS[format](tmp_path / "out" / "factors")
    with pytest.raises(InputError, match=r"no public table 'universe'.*This is a snapshot"):
        snapshot.export(tmp_path / "out", tables=["universe"])


def test_the_largest_tables_are_written_only_when_named(other, tmp_path):
    assert "needs --table stock_days" in repr(other.export(tmp_path))
    assert not (tmp_path / "stock_days.parquet").exists()
    other.export(tmp_path, tables=["stock_days"])
    [count] = other.sql("select count(*) as n from stock_days").n
    assert parquet.read_metadata(tmp_path / "stock_days.parquet").num_rows == count


def test_awkward_values_survive(other, tmp_path):
    for format in READERS:
        other.export(tmp_path, tables=["mine", "nothing"], format=format)
        assert READERS[format](tmp_path / "nothing").shape == (0, 7)
    stata = READERS["stata"](tmp_path / "mine")

    assert list(stata.id) == ["9007199254740993", "9007199254740992", ""]
    assert list(stata.name) == ["=1+1", '浦发"银行,', ""]
    assert list(stata.flag.fillna(-1)) == [1, -1, 0]
    assert list(stata.day.dropna()) == [date(1926, 7, 1), date(2024, 2, 29)]
    assert list(stata.ret.dropna()) == [-0.1 - 0.2]
    assert list(stata.exact.dropna()) == [1.5, 2.5]
    assert list(READERS["csv"](tmp_path / "mine").name[:2]) == ["'=1+1", '浦发"银行,']


def test_nothing_is_replaced_by_surprise(warehouse, tmp_path):
    (tmp_path / "factors.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already has factors\.csv.*--overwrite"):
        warehouse.export(tmp_path, tables=["stocks", "factors"], format="csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

    warehouse.export(tmp_path, tables=["factors"], format="csv", overwrite=True)
    assert "provider" in pd.read_csv(tmp_path / "factors.csv")

    (tmp_path / "provenance.json").write_text('{"of": "a report"}')
    with pytest.raises(InputError, match="not written by an export"):
        warehouse.export(tmp_path, overwrite=True)


def test_one_folder_never_mixes_two_builds(warehouse, other, tmp_path):
    warehouse.export(tmp_path, tables=["factors", "stocks"])
    with pytest.raises(InputError, match=r"another build \(stocks\.parquet\)"):
        other.export(tmp_path, tables=["factors"], overwrite=True)
    other.export(tmp_path, tables=["factors", "stocks"], overwrite=True)
    assert not json.loads((tmp_path / "provenance.json").read_text())["is_synthetic"]


def test_a_refused_export_leaves_no_file(warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "_MOST_STATA_VALUES", 5000)
    with pytest.raises(InputError, match=r"universe has .* too many.*--format csv"):
        warehouse.export(tmp_path, tables=["stocks", "universe"], format="stata")
    with pytest.raises(InputError, match="Did you mean factors"):
        warehouse.export(tmp_path, tables=["factor"])
    with pytest.raises(InputError, match="no format 'xlsx'"):
        warehouse.export(tmp_path, format="xlsx")
    assert list(tmp_path.iterdir()) == []

    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write to"):
        warehouse.export(tmp_path / "file", tables=["stocks"])


TWO = ["factors", "build_info"]


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def fail_at_move(number, error, patch):
    moves, replace = iter(range(100)), Path.replace

    def failing(source, target):
        if next(moves) == number:
            raise error
        return replace(source, target)

    patch.setattr(Path, "replace", failing)


@pytest.mark.parametrize("move", range(7))  # the journal, three files out, three in
def test_a_killed_export_misleads_nobody_and_is_taken_back(
    move, warehouse, other, tmp_path, monkeypatch
):
    warehouse.export(tmp_path, tables=TWO)
    before = contents(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        fail_at_move(move, SystemExit, patch)
        patch.setattr(Output, "clear_up", lambda self: None)  # which a kill gives no time for
        other.export(tmp_path, tables=TWO, overwrite=True)
    left = contents(tmp_path)
    assert "provenance.json" not in left or before.items() <= left.items()

    warehouse.export(tmp_path, tables=["stocks"])
    after = contents(tmp_path)
    assert set(after) == {*before, "stocks.parquet"}
    assert after["factors.parquet"] == before["factors.parquet"]


@pytest.mark.parametrize(
    ("code", "advice"), [(errno.EACCES, "may write to"), (errno.ENOSPC, "Free some space")]
)
def test_a_failure_changes_nothing_and_gets_its_own_advice(
    code, advice, warehouse, other, tmp_path, monkeypatch
):
    warehouse.export(tmp_path, tables=TWO)
    before = contents(tmp_path)
    fail_at_move(5, OSError(code, os.strerror(code)), monkeypatch)
    with pytest.raises(InputError, match=advice) as failure:
        other.export(tmp_path, tables=TWO, overwrite=True)
    assert ("space" in str(failure.value)) == (code == errno.ENOSPC)
    assert contents(tmp_path) == before


def test_a_second_export_into_a_busy_folder_is_refused(warehouse, tmp_path):
    with writing_into(tmp_path) as first:
        (first.draft / "half.csv").touch()
        with pytest.raises(BusyError, match="Another export or report"):
            warehouse.export(tmp_path, tables=TWO)
        assert first.drafted() == ["half.csv"]
