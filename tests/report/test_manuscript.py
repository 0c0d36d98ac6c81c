"""The report's files."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._render import Chart, Column, Line, Panel, Table
from capaxis._render.latex import latex_table
from capaxis._report.drawing import drawing
from capaxis._report.manuscript import write_manuscript
from capaxis._report.outline import Block, Opening, Outline, Section
from capaxis.errors import InputError

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")

MANUAL = (Path(__file__).parents[2] / "docs/report.md").read_text(encoding="utf-8")


def compiled(folder, name, engine="pdflatex"):
    """The engine's log."""
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def write_document(table, path):
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    body = latex_table(table, is_synthetic=False)
    path.write_text(f"{preamble}\n{body}\\end{{document}}", encoding="utf-8")


def test_each_of_the_papers_tables_and_figures_has_its_counterpart(report):
    counterparts = re.findall(r"`((?:tables|figures)/[\w-]+)`", MANUAL)
    assert len(counterparts) == 15  # the paper has nine tables, and five figures, one in two parts
    assert [name for name in counterparts if not (report / f"{name}.tex").exists()] == []


@needs_latex
def test_the_manuals_manuscript_compiles(report, tmp_path):
    shutil.copytree(report, tmp_path, dirs_exist_ok=True)
    (tmp_path / "paper.tex").write_text(re.search(r"```latex\n(.*?)```", MANUAL, re.DOTALL)[1])
    compiled(tmp_path, "paper.tex")
    assert not re.findall("Overfull.*|.*undefined.*", compiled(tmp_path, "paper.tex"))


@needs_latex
def test_a_long_table_with_long_names_fits_the_page(tmp_path):
    frame = pd.DataFrame({"axis": ["residual variance"] * 60, "model": "my long model", "p": 0.5})
    columns = (Column("axis", "Axis"), Column("model", "Model"), *[Column("p", "p", "p")] * 8)
    write_document(Table("atlas", "Every test", frame, columns), tmp_path / "long.tex")
    assert "Overfull" not in compiled(tmp_path, "long.tex")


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

    windows = warehouse.rolling(**report_options).curves.query("model == 'CAPM' and p == 0.25")
    heat_map = pd.read_csv(report / "figures/rolling.csv").query("panel == 'CAPM'")
    np.testing.assert_allclose(heat_map["y=0.25"], windows["alpha_bp"])


def test_each_table_with_numbered_columns_has_a_tidy_one_beside_it(report):
    frames = {path.stem: pd.read_csv(path) for path in report.glob("tables/*.csv")}
    numbered = {name for name, frame in frames.items() if frame.columns.str.endswith("_0").any()}
    assert len(numbered) >= 9
    assert {name for name in frames if name.endswith("-tidy")} == {f"{n}-tidy" for n in numbered}
    assert not any(frames[f"{n}-tidy"].columns.str.contains(r"_\d+$").any() for n in numbered)

    wide, tidy = frames["lead_lag"], frames["lead_lag-tidy"].query("k == 8")  # the fifth window
    assert list(wide)[:3] == ["model", "rank_alpha_bp_0", "p_verdict_0"]
    assert tidy["model"].tolist() == wide["model"].tolist()
    for name in ("rank_alpha_bp", "p_verdict"):
        np.testing.assert_array_equal(tidy[name], wide[f"{name}_4"])
    stocks = frames["locate-stocks-tidy"].query("model == 'q5'")
    np.testing.assert_array_equal(stocks["alpha_bp"], frames["locate-stocks"]["model_1"])


def test_report_tex_opens_with_the_question_the_verdicts_and_the_curves(report):
    document = (report / "report.tex").read_text(encoding="utf-8")
    opening = document.partition(r"\begin{document}")[2].partition(r"\section")[0]
    order = "This report tests.*Across 2 axes.*size, daily.*reject.*size, monthly.*diagnose-curves"
    assert re.search(order, opening, re.DOTALL)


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
    write_document(table, tmp_path / "t.tex")
    assert "Output written" in compiled(tmp_path, "t.tex")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@needs_latex
def test_a_long_tables_headings_stand_over_their_columns_after_one_pass(tmp_path):
    frame = pd.DataFrame({"name": ["a rather long name"] * 100, "ise": 123456.0})
    table = Table("t", "Title", frame, (Column("name", "N"), Column("ise", "ISE", ".0f")))
    write_document(table, tmp_path / "t.tex")
    compiled(tmp_path, "t.tex")
    words = subprocess.check_output(["pdftotext", "-bbox", "t.pdf", "-"], cwd=tmp_path, text=True)
    right_edges = list(map(float, re.findall(r'xMax="([\d.]+)"[^>]*>(?:ISE|123456)<', words)))
    assert len(right_edges) > 101
    assert np.ptp(right_edges) < 0.5


@pytest.mark.skipif(not (shutil.which("xelatex") and shutil.which("pdftotext")), reason="needs TeX")
@needs_latex
def test_a_report_with_names_in_other_scripts_says_to_use_xelatex(tmp_path, caplog):
    table = Table("t", "Title", pd.DataFrame({"name": ["Газпром"] * 50}), (Column("name", "Name"),))
    chart = Chart("c", "Τράπεζα", (Panel("x", "y", (Line("", [0, 1], [0, 1]),)),))
    section = Section("a", "Title", "Lead", (Block("b", (table, chart)),))
    opening = Opening("Сбербанк stands out.")
    outline = Outline(opening, (section,), (), None, {"is_synthetic": False})
    with drawing() as drawer:
        write_manuscript(outline, tmp_path, drawer)
    [warning] = caplog.messages

    assert "xelatex" in warning
    assert "xelatex report.tex" in (tmp_path / "report.tex").read_text(encoding="utf-8")
    assert "Cyrillic text prints as [?]" in compiled(tmp_path, "report.tex")
    compiled(tmp_path, "report.tex", "xelatex")
    text = subprocess.check_output(["pdftotext", "report.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert [text.count(name) for name in ("Сбербанк", "Газпром", "Τράπεζα")] == [1, 50, 1]


def test_a_folder_with_the_users_page_is_refused(synthetic_warehouse, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="would overwrite"):
        capaxis.open(synthetic_warehouse).report(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
