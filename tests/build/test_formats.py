"""A warehouse of every released format opens whole, and one from the future is refused."""

import json

import duckdb
import pytest

from capaxis._store.folder import Folder
from capaxis._version import FORMAT_VERSION
from capaxis.errors import InputError
from support.released import unpacked
from support.tables import KEYS, assert_same_rows


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def version(request):
    return request.param


def test_it_answers_without_a_build(version, tmp_path):
    warehouse = unpacked(version, tmp_path)
    result = warehouse.diagnose(models=["mine=lab.market"], axis="score", draws=1000)
    days = warehouse.sql("select count(distinct date) as n from cap_shares").n[0]
    assert result.table.n_obs[0] == days > 60
    assert len(warehouse.locate(models=["mine=lab.market"]).contributors) > 0
    assert "SYNTHETIC" in result.to_latex().upper()


def test_its_raw_files_build_the_same_tables_and_its_loads_can_be_undone(version, tmp_path):
    old, rebuilt = (unpacked(version, tmp_path / name) for name in ("old", "rebuilt"))
    stored_vars = json.loads(old.sql("select vars from build_info").vars[0])
    rebuilt.build(vars=stored_vars)
    # A later release may add columns and kinds of finding, but keeps what this one had.
    keys = KEYS | {"stocks": ["stock_id"], "factors": ["provider", "frequency", "factor", "date"]}
    for table, key in keys.items():
        assert_same_rows(rebuilt.sql(f"from {table}"), old.sql(f"from {table}"), key)
    findings = "select concat_ws(' ', finding, stock_id, date) as found from audit.findings"
    assert set() < set(old.sql(findings).found) <= set(rebuilt.sql(findings).found)
    assert "lab.csv" in str(rebuilt.undo())


@pytest.mark.parametrize("method", ["status", "build", "undo"])
def test_a_newer_manifest_is_refused(method, tmp_path):
    warehouse, manifest = unpacked(2, tmp_path), Folder(tmp_path).manifest
    newer = json.loads(manifest.read_text()) | {"format_version": FORMAT_VERSION + 1}
    manifest.write_text(json.dumps(newer))
    with pytest.raises(InputError, match="Upgrade capaxis"):
        getattr(warehouse, method)()
    assert json.loads(manifest.read_text()) == newer


@pytest.mark.parametrize("method", ["diagnose", "build"])
def test_a_newer_database_is_refused(method, tmp_path):
    warehouse = unpacked(2, tmp_path)
    with duckdb.connect(Folder(tmp_path).database) as connection:
        connection.execute(
            f"update build_info set format_version = {FORMAT_VERSION + 1}"
        ).fetchall()
    with pytest.raises(InputError, match="Upgrade capaxis"):
        getattr(warehouse, method)()
