"""A warehouse of every released format opens whole, and one from the future is refused."""

import json

import duckdb
import pytest

from capaxis._store.folder import Folder
from capaxis._version import FORMAT_VERSION
from capaxis.errors import InputError
from support.released import unpacked
from support.tables import KEYS, assert_same_rows

MODEL = "mine=lab.market"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def version(request):
    return request.param


def test_it_answers_without_a_build(version, tmp_path):
    warehouse = unpacked(version, tmp_path)
    result = warehouse.diagnose(models=[MODEL], draws=1000)
    days = warehouse.sql("select count(distinct date) as n from cap_shares").n[0]
    assert result.table.n_obs[0] == days > 60
    assert len(warehouse.locate(models=[MODEL]).contributors) > 0
    assert "SYNTHETIC" in result.to_latex().upper()


@pytest.mark.parametrize("version", [1, 2])
def test_an_axis_whose_ties_were_ordered_by_size_asks_for_a_build(version, tmp_path):
    with pytest.raises(InputError, match=r"tied values.*capaxis build"):
        unpacked(version, tmp_path).diagnose(models=[MODEL], axis="score", draws=1000)


def test_its_raw_files_build_the_same_tables_and_its_loads_can_be_undone(version, tmp_path):
    old, rebuilt = (unpacked(version, tmp_path / name) for name in ("old", "rebuilt"))
    rebuilt.settings(json.loads(old.sql("select vars from build_info").vars[0]))
    rebuilt.build()
    # A later release may add columns and kinds of finding, but keeps what this one had.
    keys = KEYS | {"stocks": ["stock_id"], "factors": ["provider", "frequency", "factor", "date"]}
    for table, key in keys.items():
        # Formats 1 and 2 did not hold the tied stocks of the axis `score` together.
        rows = f"from {table}" + " where axis != 'score'" * ("axis" in key and version < 3)
        new, stored = rebuilt.sql(rows), old.sql(rows)
        lacked = ["compound_realized_share"] * (version == 1 and table == "bridge_monthly")
        assert_same_rows(new, stored.drop(columns=lacked + ["name"] * (table == "stocks")), key)
    assert rebuilt.diagnose(models=[MODEL], axis="score", draws=1000).table.tied_share[0] > 0
    # A cap that jumps and comes back was two findings, and is now one spell with two dates.
    findings = """
        select concat_ws(' ', replace(finding, 'cap_spells', 'cap_jumps'), stock_id, day) as found
        from (select *, unnest([date, last_date]) as day from audit.findings)
    """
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
