"""The demo, and that it keeps to its own folder."""

import pytest


def test_a_folder_with_other_files_is_left_alone(run, tmp_path):
    (tmp_path / "capaxis-demo").mkdir()
    (tmp_path / "capaxis-demo" / "thesis.tex").write_text("mine")
    outcome = run("demo")
    assert outcome.code == 2
    assert "left alone" in outcome.err
    assert [path.name for path in (tmp_path / "capaxis-demo").iterdir()] == ["thesis.tex"]


def test_a_demo_folder_that_has_since_got_real_data_is_left_alone(run, tmp_path, factor_file):
    run("load", factor_file, "--provider", "lab", "--units", "percent", "--warehouse", "mine")
    (tmp_path / "mine" / ".capaxis-demo").touch()
    before = (tmp_path / "mine" / "manifest.json").read_text()
    assert run("demo", "--warehouse", "mine").code == 2
    assert (tmp_path / "mine" / "manifest.json").read_text() == before


@pytest.mark.slow
def test_the_demo_finds_its_planted_alpha_and_can_be_run_again(run, tmp_path, monkeypatch):
    monkeypatch.setenv("CAPAXIS_WAREHOUSE", str(tmp_path / "real"))
    first = run("demo")
    assert first.code == 0
    assert "SYNTHETIC" in first.out
    assert first.out.startswith("Along size, the test rejects CAPM")
    assert (tmp_path / "capaxis-demo" / "report" / "index.html").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["capaxis-demo"]
    assert run("demo").out == first.out
