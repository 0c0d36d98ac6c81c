"""capaxis in a real Jupyter kernel."""

import io

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analyses.test_real_panel import COLUMNS, TOLERANCES


@pytest.fixture
def on_market(cell, synthetic_warehouse):
    cell(f"wh = capaxis.open({str(synthetic_warehouse)!r})")
    return cell


def pictures(shown):
    return [data for kind, data in shown if kind != "stream" and "image/png" in data]


def test_queries_status_and_results_show_as_tables(on_market):
    assert "<td>42</td>" in on_market("wh.sql('select 42 as answer')")[-1][1]["text/html"]
    assert "SYNTHETIC" in str(on_market("wh.status()"))
    [(kind, result)] = on_market("wh.diagnose(draws=1000)")
    assert kind == "execute_result"
    assert "<table>" in result["text/html"]
    assert "Carhart" in result["text/plain"]


@pytest.mark.parametrize(
    "code", ["result.plot()", "figure = result.plot()", "result.plot(ax=pyplot.subplots()[1]);"]
)
def test_a_figure_shows_once(code, on_market):
    on_market("from matplotlib import pyplot; result = wh.diagnose(draws=1000)")
    assert len(pictures(on_market(code))) == 1


def test_a_progress_bar_moves_and_then_goes(on_market):
    shown = on_market("wh.export('tables', tables=['stocks', 'factors'])")
    updates = [data for kind, data in shown if kind == "update_display_data"]
    assert 'value="50"></progress> Writing factors' in updates[-2]["text/html"]
    assert updates[-1] == {"text/plain": ""}


def test_a_frame_loads(cell):
    shown = cell("""
import pandas as pd
months = pd.period_range("2000-01", periods=36, freq="M")
frame = pd.DataFrame({"quality": [(n * 37 % 41 - 19) / 5 for n in range(36)]}, index=months)
capaxis.open("frames").load(frame, provider="lab", units="percent")
""")
    assert "lab" in shown[-1][1]["text/plain"]


@pytest.mark.slow  # test_real_panel.py does the same outside a notebook
def test_the_main_job_on_real_input_matches_the_reference(cell, reference_data):
    shown = cell(f"""
from pathlib import Path
files, real = Path({str(reference_data / "public")!r}), capaxis.open("real")
real.load(files / "us_listed/us_listed_2022_2024.parquet", map={COLUMNS!r})
real.load([*files.glob("french/F-F_*"), files / "q5"])
real.build(vars={{"schedules": ["annual_jul"]}})
table = real.diagnose().table
""")
    [(_, text)] = cell("print(table.to_csv())")
    table = pd.read_csv(io.StringIO(text))
    expected = pd.read_csv(reference_data / "expected/us_listed_diagnose_daily.csv")

    assert "<progress" in str(shown)
    assert list(table.model) == list(expected.model)
    for tolerance, fields in TOLERANCES.items():
        assert_allclose(table[fields.split()], expected[fields.split()], rtol=0, atol=tolerance)
