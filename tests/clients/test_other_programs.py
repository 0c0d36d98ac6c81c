"""A warehouse, as a real DuckDB 1.4 client and a real R see it."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import capaxis

OLD_DUCKDB = Path(sys.prefix, "duckdb-1.4")  # `make test` installs it
RSCRIPT = shutil.which("Rscript", path=Path(sys.prefix, "r", "bin")) or shutil.which("Rscript")
MANUAL = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")

# For each column of each public table: how many values it has, its least and its greatest.
READ_EVERYTHING = """
import json, sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=True)
connection.execute("set enable_progress_bar = false")
tables = connection.sql("show tables")
summary = "count(columns(*)), min(columns(*)), max(columns(*))"
digests = {}
for (name,) in tables.fetchall():
    rows = f"{name} where date < '2001-09-01'" if name == "cap_shares" else name  # a slow view
    [values] = connection.sql(f"select {summary} from {rows}").fetchall()
    digests[name] = [round(value, 9) if type(value) is float else value for value in values]
print(json.dumps([duckdb.__version__, digests], default=str))
"""


def output_of(command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.skipif(not OLD_DUCKDB.exists(), reason="needs DuckDB 1.4, which `make test` installs")
@pytest.mark.parametrize("is_snapshot", [False, True])
def test_duckdb_1_4_reads_every_public_table(is_snapshot, synthetic_warehouse, tmp_path):
    warehouse = capaxis.open(synthetic_warehouse)
    folder = warehouse.snapshot(tmp_path).path if is_snapshot else warehouse.path
    command = [sys.executable, "-c", READ_EVERYTHING, folder / "capaxis.duckdb"]
    version, old = json.loads(output_of(command, env={**os.environ, "PYTHONPATH": OLD_DUCKDB}))
    _, current = json.loads(output_of(command))

    assert version.startswith("1.4.")
    assert old == current
    assert old["bridge_daily"][0] > 0
    assert ("stock_days" in old) != is_snapshot


@pytest.fixture
def exported(synthetic_warehouse, tmp_path):
    """A folder in which the manual's shell lines have been run."""
    (tmp_path / "warehouse").mkdir()
    shutil.copy(synthetic_warehouse / "capaxis.duckdb", tmp_path / "warehouse")
    for line in blocks("sh"):
        command = [sys.executable, "-m", *shlex.split(line), "--warehouse", synthetic_warehouse]
        output_of(command, cwd=tmp_path)
    return tmp_path


def test_the_manuals_r_lines_give_the_same_alpha_as_diagnose(synthetic_warehouse, request):
    packages = 'for (name in c("duckdb", "nanoparquet", "haven")) find.package(name)'
    if not RSCRIPT or subprocess.run([RSCRIPT, "-e", packages], capture_output=True).returncode:
        pytest.skip("needs R with the packages duckdb, nanoparquet and haven")
    folder, warehouse = request.getfixturevalue("exported"), capaxis.open(synthetic_warehouse)
    ending = """
        stata <- haven::read_dta("tables/rank_area_daily.dta")
        cat(sprintf("%.10f", rank_alpha_bp), nrow(bridge), format(min(stata$date)))
    """
    (folder / "manual.R").write_text("".join([*blocks("r"), ending]))
    alpha, rows, first_day = output_of([RSCRIPT, "manual.R"], cwd=folder).split()

    [expected] = warehouse.diagnose(models=["CAPM"], draws=1000).table.rank_alpha_bp
    assert float(alpha) == pytest.approx(expected, abs=1e-8)
    assert int(rows) == len(warehouse.sql("from bridge_monthly"))
    assert pd.Timestamp(first_day) == warehouse.sql("from rank_area_daily").date.min()
