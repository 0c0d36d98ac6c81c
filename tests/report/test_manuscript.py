"""The report's files."""

import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._render import Column, Table
from capaxis._render.latex import latex_table
from capaxis._report.runs import Runner
from capaxis.errors import BusyError, InputError

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")

PAPERS_TABLES = """
    market-gate diagnose-annual_jul_formation-daily diagnose-annual_jul_formation-monthly scan-size
    scan-extremes calibrate-calibration lead_lag lead_lag-daily_formation
    deciles-decile_concentration
"""
PAPERS_FIGURES = """
    market-scatter diagnose-curves-annual_jul_formation-daily scan-frontier schedules-daily
    diagnose-curves-annual_jul_formation-monthly schedules-monthly
"""


def compiled(folder, name):
    """pdflatex's log."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def test_each_of_the_papers_tables_and_figures_has_its_counterpart(report):
    assert set(PAPERS_TABLES.split()) <= {path.stem for path in report.glob("tables/*.tex")}
    assert set(PAPERS_FIGURES.split()) <= {path.stem for path in report.glob("figures/*.pdf")}


def test_every_table_and_figure_has_its_numbers_and_is_marked_synthetic(report):
    sources = list(report.glob("*/*.tex"))
    assert len(sources) > 40
    for source in sources:
        assert "SYNTHETIC" in source.read_text()
        assert pd.read_csv(source.with_suffix(".csv"))["is_synthetic"].all()
    assert json.loads((report / "provenance.json").read_text())["is_synthetic"]


def test_a_figures_numbers_are_the_results(report, report_options, synthetic_warehouse):
    warehouse = capaxis.open(synthetic_warehouse)
    curves = warehouse.diagnose(**report_options, frequency="monthly").curves
    drawn = pd.read_csv(report / "figures/diagnose-bands-annual_jul_formation-monthly.csv")
    np.testing.assert_allclose(
        drawn[["x", "y", "lower", "upper"]], curves[["p", "alpha_bp", "lower_bp", "upper_bp"]]
    )

    daily = warehouse.diagnose(**report_options, schedule="daily").curves
    overlay = pd.read_csv(report / "figures/schedules-daily.csv").query("series == 'daily'")
    np.testing.assert_allclose(overlay["y"], daily["alpha_bp"])


@needs_latex
def test_report_tex_compiles_with_nothing_off_the_page(report, tmp_path):
    shutil.copytree(report, tmp_path, dirs_exist_ok=True)
    assert not re.findall(r"Overfull.*|Float too large.*", compiled(tmp_path, "report.tex"))
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", "report.pdf", "-"], cwd=tmp_path, text=True)
        assert "<script>alert(1)</script>" in text
        assert all("SYNTHETIC" in page for page in text.split("\f")[:-1])


@needs_latex
@pytest.mark.parametrize("rows", [3, 100])
def test_any_character_compiles_in_a_short_table_and_a_long_one(tmp_path, rows):
    characters = [*map(chr, range(0x250)), "因", "\N{GRINNING FACE}", "\N{GREEK SMALL LETTER PI}"]
    names = [" ".join(part) for part in np.array_split(characters, 3)]
    frame = pd.DataFrame(
        {"name": np.resize(names, rows), "first": np.resize(["[a]", "*", "(b)"], rows)}
    )
    columns = (Column("first", "(heading"), Column("name", names[0][:80]))
    table = Table("t", names[0], frame, columns, notes=tuple(names))
    (tmp_path / "t.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
        + f"\n{latex_table(table, is_synthetic=False)}"
        + r"\end{document}",
        encoding="utf-8",
    )
    assert "Output written" in compiled(tmp_path, "t.tex")


def test_a_folder_with_the_users_page_is_refused(synthetic_warehouse, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="would overwrite"):
        capaxis.open(synthetic_warehouse).report(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_build_in_mid_report_stops_it(synthetic_warehouse):
    runner = Runner(capaxis.open(synthetic_warehouse), {"models": "CAPM"}, lambda step: None)
    runner.run("market").result.provenance["input_checksums"] = {"an earlier": "build"}
    with pytest.raises(BusyError, match="again"):
        runner.run("market")
