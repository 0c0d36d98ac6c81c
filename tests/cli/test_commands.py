"""What every command has in common: streams, formats, exit codes and failures."""

import io
import json
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import pandas as pd
import pytest

import capaxis
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis.errors import BuildError, DownloadError

QUICK = ("diagnose", "--model", "capm", "--draws", 1000)


def start(*arguments):
    command = [sys.executable, "-m", "capaxis", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_help_needs_no_heavy_library():
    script = "import sys, capaxis._cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "click" in loaded
    assert not {"numpy", "pandas", "duckdb", "matplotlib", "dbt", "rich"} & set(loaded)


def test_version(run):
    assert run("--version").out == f"capaxis {capaxis.__version__}\n"


def test_json_and_csv_hold_the_methods_numbers_and_nothing_else(on_market, synthetic_warehouse):
    expected = capaxis.open(synthetic_warehouse).diagnose(models="CAPM", draws=1000).table.iloc[0]
    as_json = on_market(*QUICK, "--format", "json")
    [record] = json.loads(as_json.out)
    [row] = pd.read_csv(io.StringIO(on_market(*QUICK, "--format", "csv").out)).to_dict("records")

    for fields in (record, row):
        assert fields["ise_bp2"] == pytest.approx(expected["ise_bp2"], rel=1e-12)
        assert fields["sample_end"] == "2006-12-29"
        assert fields["is_synthetic"] is True
    assert "Warning: The sample starts within 12 months" in as_json.err


def test_the_table_fits_and_the_plot_is_saved(on_market, tmp_path):
    outcome = on_market(*QUICK, "--plot", "curve.png")
    assert max(map(len, outcome.out.splitlines())) <= 100
    assert "SYNTHETIC" in outcome.out
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["diagnose", "--model", "FF7"], "Unknown model 'FF7'"),
        (["diagnose", "--frequency", "weekly"], "'weekly' is not one of"),
        ([*QUICK, "--plot", "curve.doc"], "Name a .pdf, .png or .svg file"),
        ([*QUICK, "--plot", "nowhere/curve.pdf"], "Cannot write nowhere/curve.pdf"),
        (["load", "a.csv", "--map", "ret"], "NAME=VALUE"),
        (["load", "a.csv", "--map", "ret=a", "--map", "ret=b"], "'ret' is given twice"),
        (["build", "--vars", "grid_points=11"], "not a YAML mapping"),
        (["report", "--model", "FF7"], "Unknown model 'FF7'"),
        (["report", "--start", "2030"], "no date in common"),
        (["report", "--draws", "0"], "draws"),
    ],
)
def test_bad_input_exits_with_2(on_market, tmp_path, arguments, message):
    outcome = on_market(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", [["diagnose"], ["report"], ["query", "select 1"]])
def test_before_a_build_the_fix_is_named_and_nothing_is_made(run, tmp_path, command):
    outcome = run(*command)
    assert outcome.code == 2
    assert "capaxis load" in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (BuildError("A test failed."), 1, "Error: A test failed.\n"),
        (DownloadError("\x1b[2J gone"), 1, "Error: \\x1b[2J gone\n"),
        (PermissionError(13, "Permission denied", "x"), 1, "Permission denied: 'x'. Check"),
        (KeyError("oops"), 1, "CAPAXIS_DEBUG=1"),
        (KeyboardInterrupt(), 130, "Interrupted."),
    ],
)
def test_any_failure_is_a_message_and_a_code(run, monkeypatch, error, code, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("capaxis._build.build", fail)
    outcome = run("build")
    assert outcome.code == code
    assert message in outcome.err


def test_a_second_writer_exits_with_3(run, tmp_path, factor_file):
    with writing(Folder(tmp_path / "warehouse"), "build"):
        outcome = run("load", factor_file, "--provider", "lab", "--units", "percent")
    assert outcome.code == 3
    assert "busy with `capaxis build`" in outcome.err


def test_a_reader_that_leaves_early_causes_no_complaint(synthetic_warehouse):
    sql = "from bridge_daily"
    with start("query", sql, "--format", "csv", "--warehouse", synthetic_warehouse) as process:
        assert "bridge_return" in process.stdout.readline()
        process.stdout.close()
        assert [line for line in process.stderr if "SYNTHETIC" not in line] == []
    assert process.returncode in (0, 1)  # 1 is click's, for a broken pipe


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_an_endless_query(synthetic_warehouse):
    sql = "from range(1000000000000) where range < 5000000 or hash(range) = 1"
    with start("query", sql, "--format", "csv", "--warehouse", synthetic_warehouse) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=120)
    assert process.returncode == 130
    assert "Traceback" not in err


def test_ctrl_c_is_known_even_where_a_library_hides_it(run, monkeypatch):
    def hide(*arguments):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        raise RuntimeError("Query interrupted")

    monkeypatch.setattr(capaxis.Warehouse, "status", hide)
    outcome = run("status")
    assert (outcome.code, outcome.err) == (130, "Interrupted.\n")


def test_the_option_outranks_the_variable_which_outranks_the_default(run, monkeypatch, tmp_path):
    assert capaxis.open().path == tmp_path / "warehouse"
    monkeypatch.setenv("CAPAXIS_WAREHOUSE", "named")
    assert str(tmp_path / "named") in run("status").out
    assert str(tmp_path / "given") in run("status", "--warehouse", "given").out


def test_status_follows_a_load_and_its_undoing(run, synthetic_warehouse, tmp_path, factor_file):
    assert "Nothing is loaded" in run("status").out
    own = ("load", factor_file, "--provider", "=lab", "--units", "percent")
    assert run(*own, "--warehouse", "new").code == 0
    assert "Nothing is built yet" in run("status", "--warehouse", "new").out

    shutil.copytree(synthetic_warehouse, tmp_path / "warehouse")
    assert "up to date" in run("status").out
    run(*own)
    records = json.loads(run("status", "--format", "json").out)
    assert [record["name"] for record in records if not record["is_built"]] == ["quality.csv"]
    assert ",'=lab monthly," in run("status", "--format", "csv").out
    assert "stale" in run("status").out
    assert "changed since the last build" in run("query", "select 1").err

    assert run("undo").code == 0
    assert "up to date" in run("status").out


def test_a_snapshot_has_a_status_and_says_what_it_lacks(run, on_market):
    assert on_market("snapshot", "shared").code == 0
    assert "This is a snapshot" in run("status", "--warehouse", "shared").out
    for sql in ("from universe", "who_sits_at"):
        outcome = run("query", sql, "--warehouse", "shared")
        assert outcome.code == 2
        assert "This is a snapshot" in outcome.err
