"""After a load, no command answers from the tables that were built before it."""

import shutil

import pytest


@pytest.fixture
def stale(run, synthetic_warehouse, factor_file, tmp_path):
    shutil.copytree(synthetic_warehouse, tmp_path / "warehouse")
    assert run("load", factor_file, "--provider", "mine", "--units", "percent").code == 0
    return run


def test_answers_stop_but_query_and_status_work(stale, tmp_path):
    answers = ["diagnose", "atlas", "compare CAPM FF3", "replicate", "diff", "report"]
    for command in (*answers, "export out", "snapshot out"):
        outcome = stale(*command.split())
        assert (outcome.code, outcome.out) == (2, ""), command
        assert "Run `capaxis build`" in " ".join(outcome.err.split()), command
    assert not (tmp_path / "out").exists() and not (tmp_path / "report").exists()
    assert stale("query", "from build_info").code == stale("status").code == 0

    stale("undo")
    assert stale("export", "out", "--table", "factors").code == 0
