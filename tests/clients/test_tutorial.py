"""The tutorial runs in a real kernel, and what it says of its outputs is true."""

import json
import re
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[2] / "docs/tutorial.ipynb"
CELLS = [
    cell for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"
]


@pytest.fixture(scope="module")
def shown(cell, tmp_path_factory):
    """What each of the tutorial's cells showed. Its variables stay in the kernel."""
    cell(f"import tempfile; tempfile.tempdir = {str(tmp_path_factory.mktemp('tutorial'))!r}")
    return [cell("".join(each["source"])) for each in CELLS]


@pytest.fixture
def value(cell, shown):
    return lambda code: json.loads(cell(f"import json; print(json.dumps({code}))")[0][1])


def test_the_five_stocks_match_the_text(value):
    assert value("list(one_month)") == pytest.approx([1.2, 1.2, 0, -0.2, 0])
    start, a, b, c, *_ = value("list(five.curves.alpha_bp)")
    assert start < a > b < c
    [record] = value("json.loads(five.table.to_json(orient='records'))")
    assert record["p_ise"] < 0.05 < record["p_sa"]
    assert record["iae_bp"] > 2 * abs(record["sa_bp"])


def test_the_study_matches_the_text_and_ends_in_a_labelled_table(value):
    assert value("result.table.is_rejected.tolist()") == [True, False]
    assert value("result.table.p_grs.max()") < 0.05
    assert value("comparison.table.better[0]") == "mine"
    assert value("list(along_trend.table.axis)") == ["trend", "trend"]
    ff3, mine = value("list(along_trend.table.p_verdict)")
    assert ff3 > 0.05
    assert mine == pytest.approx(0.05, abs=0.01)
    table = value("(folder / 'table.tex').read_text('utf-8')")
    assert "With trend" in table
    assert "\nHigh less low & " in table
    assert "SYNTHETIC" in table


def test_a_build_shows_its_progress(shown):
    assert re.search(r"<progress[^>]*></progress> Building int_", str(shown))


def test_the_saved_outputs_have_todays_numbers_and_pictures(shown):
    """If this fails, `make tutorial` saves them again."""
    for each, fresh in zip(CELLS, shown, strict=True):
        saved_text = "".join("".join(output.get("text", "")) for output in each["outputs"])
        fresh_text = "".join(data for kind, data in fresh if kind == "stream")
        assert estimates(saved_text) == estimates(fresh_text)
        saved_pictures = sum("image/png" in output.get("data", {}) for output in each["outputs"])
        assert saved_pictures == sum(
            "image/png" in data for kind, data in fresh if kind != "stream"
        )


def estimates(text):
    """Numbers with one decimal. Simulated p-values have three, and may differ between machines."""
    return set(re.findall(r"-?\d+\.\d\b", text))
