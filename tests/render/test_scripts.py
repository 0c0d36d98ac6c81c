"""Names in any script, in the terminal, HTML, figures and LaTeX."""

import re
import shutil
import subprocess
import unicodedata
import warnings

import pandas as pd
import pytest
from matplotlib import font_manager
from rich.cells import cell_len

from capaxis._render import Bars, Chart, Column, Line, Panel, Result, Table, fonts
from capaxis._render.figures import draw, save
from capaxis._render.html import sentence_html
from capaxis._render.terminal import paragraph

NAMES = (
    "浦发银行",
    "トヨタ自動車",
    "삼성전자",
    "Газпром нефть",
    "Τράπεζα",
    "Hòa Phát Việt",
    "Łódź",
)
RIGHT_TO_LEFT = ("أرامكو السعودية", "בנק לאומי")
PREAMBLE = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}"

needs_fonts = pytest.mark.skipif(
    not any("NotoSerifCJK" in file for file in font_manager.findSystemFonts()),
    reason="needs the Noto CJK fonts",
)


def result_of(*names):
    frame = pd.DataFrame({"name": names, "alpha": 1.5})
    table = Table("t", names[0], frame, (Column("name", "Name"), Column("alpha", "Alpha", ".1f")))
    lines = tuple(Line(name, [0, 1], [0, number]) for number, name in enumerate(names))
    panels = (Panel("x", "y", lines), Panel("x", "y", (Bars("", names, frame.alpha),)))
    return Result(
        table=frame,
        findings=(f"{names[0]} stands out.",),
        doubts=(),
        provenance={"is_synthetic": False},
        exhibits=(table, Chart("c", names[0], panels)),
    )


def figure_of(*names):
    return draw(result_of(*names)._exhibits[1], is_synthetic=False)


def typeset(engine, preamble, body, folder):
    """The engine's log, and the text of its PDF."""
    if not (shutil.which(engine) and shutil.which("pdftotext")):
        pytest.skip(f"needs {engine} and pdftotext")
    loader = ["kpsewhich", "luaotfload-main.lua"]
    if engine == "lualatex" and subprocess.run(loader, capture_output=True).returncode:
        pytest.skip("needs LuaTeX's font loader, which Debian has in texlive-luatex")
    source = f"{PREAMBLE}{preamble}\n\\begin{{document}}\n{body}\\end{{document}}"
    (folder / "t.tex").write_text(source, encoding="utf-8")
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "t.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    text = subprocess.check_output(["pdftotext", "t.pdf", "-"], cwd=folder, encoding="utf-8")
    return (folder / "t.log").read_text(errors="replace"), unicodedata.normalize("NFKC", text)


@pytest.fixture
def only_matplotlibs_fonts(monkeypatch):
    bundled = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)
    for remembered in (fonts._list_new_fonts, fonts._warn_once):
        remembered.cache_clear()
    yield
    fonts._list_new_fonts.cache_clear()


def test_the_terminal_aligns_and_wraps_by_display_width():
    names = (*NAMES, *RIGHT_TO_LEFT, "ایران\N{ZERO WIDTH NON-JOINER}خودرو", "การบินไทย")
    rows = [line for line in repr(result_of(*names)).splitlines() if line.endswith("1.5")]
    assert [row.removesuffix("1.5").rstrip() for row in rows] == list(names)
    assert len(set(map(cell_len, rows))) == 1

    sentence = " ".join(["浦发银行"] * 40)
    assert max(map(cell_len, paragraph(sentence).splitlines())) == 98  # 11 names and 10 spaces
    assert paragraph(sentence).split() == sentence.split()


def test_html_keeps_names_and_isolates_those_read_from_the_right():
    assert all(name in result_of(*NAMES)._repr_html_() for name in NAMES)
    assert sentence_html(f"{RIGHT_TO_LEFT[0]} 12 bp") == f"<bdi>{RIGHT_TO_LEFT[0]}</bdi> 12 bp"


@needs_fonts
@pytest.mark.usefixtures("only_matplotlibs_fonts")
def test_a_figure_finds_fonts_even_if_matplotlib_has_not_listed_them(tmp_path, caplog):
    figure = figure_of(*NAMES, *RIGHT_TO_LEFT)
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each missing glyph
        figure.savefig(tmp_path / "f.png")
    save(figure, tmp_path / "f.pdf")
    assert b"CJK" in (tmp_path / "f.pdf").read_bytes()
    assert not caplog.text


@pytest.mark.usefixtures("only_matplotlibs_fonts")
def test_a_figure_without_the_font_warns_once_with_the_fix(monkeypatch, caplog):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    figure_of(NAMES[0], NAMES[3], *RIGHT_TO_LEFT)
    figure_of("招商银行")
    [warning] = caplog.messages
    assert re.search(r"boxes .*Chinese.*Install .*fonts-noto-cjk", warning)


@needs_fonts
@pytest.mark.parametrize("engine", ["xelatex", pytest.param("lualatex", marks=pytest.mark.slow)])
def test_a_unicode_engine_prints_every_name(engine, tmp_path):
    source = result_of(*NAMES, *RIGHT_TO_LEFT).to_latex()
    log, text = typeset(engine, r"\usepackage{fontspec}", source * 2, tmp_path)

    assert not re.findall("Missing character.*|capaxis Warning.*", log)
    assert [name for name in NAMES if name.replace(" ", "") not in text.replace(" ", "")] == []
    assert RIGHT_TO_LEFT[1] in text
    assert set(RIGHT_TO_LEFT[0]) <= set(text)


def test_pdflatex_compiles_and_both_it_and_we_name_the_fix(tmp_path, caplog):
    result_of("Škoda", "Łódź").to_latex()
    assert not caplog.text

    source = result_of(*NAMES).to_latex()
    log, text = typeset("pdflatex", "", source, tmp_path)
    assert re.search(r"\(Chinese, Japanese, Korean.*xelatex.*fontspec", caplog.text)
    assert "Chinese text prints as [?]. Use xelatex" in log
    assert "[?] stands out" in text
