"""index.html, sent alone, in Chromium and in Firefox."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import capaxis
from capaxis._doubts import Doubt, Scope, Severity
from capaxis._render import Chart, Column, Line, Panel, Table
from capaxis._report.outline import Block, Opening, Outline, Section
from capaxis._report.page import page_html
from report.browsers import LAPTOP, PHONE

CHOICE = {"model": "q5", "frequency": "monthly", "schedule": "quarterly"}
MAIN_TABLE = "[data-name=diagnose-quarterly_formation-monthly]"
BANDS = "[data-name=diagnose-bands-quarterly_formation-monthly]"
STOCKS_BY_MODEL = "[data-name=locate-stocks_by_model]"
SCAN, FRONTIER = "[data-name=scan]", "[data-name=scan-frontier]"

needs_pdf_tools = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX and pdftotext"
)


@pytest.fixture(scope="module")
def address(report, tmp_path_factory):
    alone = tmp_path_factory.mktemp("mail") / "index.html"
    return shutil.copy(report / "index.html", alone).as_uri()


@pytest.fixture
def page(blank, address):
    blank.open(address)
    return blank


@pytest.fixture(scope="module")
def chosen_result(synthetic_warehouse, report_options):
    setting = {name: CHOICE[name] for name in ("frequency", "schedule")}
    return capaxis.open(synthetic_warehouse).diagnose(**report_options, **setting)


def number(text):
    return float(text.replace(",", "").lstrip("<"))


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_the_first_screen_has_the_verdicts_and_the_main_doubts(blank, address, size):
    blank.open(address, size)
    blank.wait(lambda: len(blank.each("#opening .js-line")) >= 3)
    boxes = blank.boxes("#question, .verdicts .findings, #warnings .block")

    assert len(boxes) == 5
    assert all(box["bottom"] <= size[1] and box["right"] <= size[0] for box in boxes)
    assert blank.run("() => document.documentElement.scrollWidth") <= size[0]
    assert not re.search("bridge|ISE|IAE|gate", " ".join(blank.texts("header, .verdicts")))
    across, daily, monthly = blank.texts(".verdicts .findings")
    assert re.match("Across 2 axes, daily returns: allowing for .*CAPM", across)
    assert re.match("Along size, daily returns, .* 2006: the test .*CAPM", daily)
    assert re.match("Along size, monthly returns, .* 2006: the test .*CAPM", monthly)


def test_a_doubt_about_the_daily_schedule_stands_beside_its_results_and_none_is_given_twice(page):
    def doubts():
        page.run("() => document.querySelectorAll('details').forEach(own => own.open = true)")
        return page.each("[data-doubt]", "e => [e.closest('section').id, e.textContent]")

    def spikes():
        texts = [re.sub(r"^Warning: (Under .*?: )?", "", text) for _, text in doubts()]
        assert len(set(texts)) == len(texts) > 2
        return [(section, text) for section, text in doubts() if "SPIKE" in text]

    [(section, text)] = spikes()
    assert section == "schedules"
    assert text.startswith("Warning: Under daily formation: ")
    assert "Formation schedules" in page.texts("#lead-lag .block:last-child .said")[0]
    assert "Formation schedules" not in " ".join(page.texts(":is(#tables, #locate) .said"))

    page.choose(schedule="daily")
    assert [section for section, _ in spikes()] == ["opening"]
    assert all("Verdicts" in text for text in page.texts("#tables .said"))


def test_each_section_names_its_axis_and_each_screen_is_marked_synthetic(page):
    unnamed = {title for title in page.texts("h2") if " along " not in title}
    assert unnamed == {"The factors", "The whole market", "The zoo", "Inputs and settings"}
    page.reach("footer")
    [banner] = page.boxes(".banner")
    assert banner["top"] == 0


def test_the_chosen_table_curve_and_verdict_are_the_commands(page, chosen_result):
    page.choose(frequency="monthly", schedule="quarterly")
    assert len(page.each("#tables .block")) == 1
    for row, record in zip(page.rows(MAIN_TABLE), chosen_result.table.itertuples(), strict=True):
        assert row[0] == record.model
        assert [number(row[1]), number(row[2])] == [round(record.sa_bp, 1), round(record.iae_bp, 1)]
    heights = page.run("plot => plot.data[0].y", page.plot("#opening"))
    curve = chosen_result.curves.query("model == 'CAPM'")
    assert heights == pytest.approx(curve["alpha_bp"], rel=1e-4)

    page.choose(model="q5")
    _, verdict = page.texts(".verdicts .findings")
    record = chosen_result.table.set_index("model").loc["q5"]
    assert ("does not reject" in verdict) != record["is_rejected"]
    assert f"{max(record['p_verdict'], 0.001):.3f})" in verdict


def test_every_part_follows_the_choice_or_says_that_it_does_not(page, awkward_model):
    assert page.texts(".own-setting") == []
    page.choose(**CHOICE)
    [subject] = page.texts("#subject")
    assert "quarterly formation. Showing only q5, monthly returns." in subject

    parts = page.each(
        ":is(section:not(#provenance) .block, #summary):not(#warnings *, #opening > *)",
        "e => [e.innerText, e.querySelector('.own-setting')?.innerText ?? '']",
    )
    assert len(parts) > 15
    for text, mark in parts:
        if "CAPM" in text or awkward_model in text.replace(f"The model {awkward_model} holds", ""):
            assert re.search("every model|choice of model|own models", mark), text
        if re.search("daily returns|annual July", text, re.IGNORECASE):
            assert "not follow your choice" in mark, text
    assert page.texts(":is(#opening, #curves, #tables) .findings[data-model='']") == []
    assert page.texts("#locate .own-setting") == [
        "This part does not follow your choice of frequency and schedule. It uses daily returns, "
        "annual July formation. The sentences here cover every model, not only q5."
    ]


def test_a_chosen_model_has_its_own_contributing_stocks_in_order(
    page, synthetic_warehouse, report_options
):
    assert page.rows(STOCKS_BY_MODEL) == []
    page.choose(model="q5")
    options = {name: value for name, value in report_options.items() if name != "draws"}
    found = capaxis.open(synthetic_warehouse).locate(**options).contributors
    expected = found.query("model == 'q5'").sort_values("alpha_bp", key=abs, ascending=False)

    assert page.rows("[data-name=locate-stocks]") == []
    assert [(row[0], number(row[-1])) for row in page.rows(STOCKS_BY_MODEL)] == [
        (row.label, round(row.alpha_bp, 1)) for row in expected.itertuples()
    ]


def test_choosing_a_model_keeps_a_provider_that_has_another_models_name(page, awkward_model):
    page.choose(model=awkward_model)
    assert "q5" in [row[0] for row in page.rows("[data-name=market-comparison]")]
    assert len(page.each("[data-name=market-scatter] .panel")) == 2
    assert {row[0] for row in page.rows("#tables")} == {awkward_model}
    assert page.texts("#curves h4") == [awkward_model] * 2
    assert page.run("plot => plot.data.length", page.plot("#opening")) == 1


def test_each_line_of_the_summary_names_its_returns(page):
    lines = dict(zip(page.texts("#summary dt"), page.texts("#summary dd"), strict=True))
    assert re.search(r"power.*\(monthly returns, annual July formation\)", lines["Size and power"])
    assert all(re.search(r"\((daily|monthly)[a-z ]* returns, ", line) for line in lines.values())


def test_daily_and_monthly_curves_stand_on_one_scale_and_differ_in_grey(page):
    daily, monthly = (page.plot(f"#opening .chart[data-name$={f}]") for f in ("daily", "monthly"))
    assert (
        page.run(
            "(...plots) => new Set(plots.map(p => `${p.layout.yaxis.range}`)).size", daily, monthly
        )
        == 1
    )
    dashes = "e => getComputedStyle(e).strokeDasharray"
    curves = page.each("#opening .block:first-child .js-line", dashes)
    assert len(set(curves)) == 3
    assert page.each("#opening .block:first-child .legend path:first-child", dashes) == curves


def test_a_hidden_chart_has_no_say_in_the_scale_of_another(page):
    page.choose(frequency="daily", model="q5")
    for figure in ("#opening", "#curves"):
        low, high, heights = page.run(
            "p => [...p._fullLayout.yaxis.range, p.data.flatMap(trace => trace.y)]",
            page.plot(figure),
        )
        assert np.ptp(heights) > 0.8 * (high - low)


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_band_has_a_pixel_for_each_of_its_points(blank, address, size):
    blank.open(address, size)
    assert blank.run("plot => plot._fullLayout.xaxis._length", blank.plot("#curves")) > 201


def test_hovering_shows_the_bounds_of_a_band_and_of_a_whisker(page, chosen_result):
    page.choose(**CHOICE)
    name, point, band = page.hover(page.plot(BANDS), ".nsewdrag")
    curve = chosen_result.curves.query("model == 'q5'")
    record = curve[np.isclose(curve["p"], float(point.partition(":")[0]))]
    bounds = band.removeprefix("Band: ").replace("\N{MINUS SIGN}", "-").split(" to ")

    assert name == "q5"
    assert [*map(number, bounds)] == [
        float(f"{record[b].item():.5g}") for b in ("lower_bp", "upper_bp")
    ]
    assert page.hover(page.plot(".chart[data-name=locate]"), ".nsewdrag")[-1].startswith("Interval")


def test_a_reload_and_a_copied_link_keep_the_choice_the_search_and_the_sort(page, awkward_model):
    page.choose(**CHOICE | {"model": awkward_model})
    page.search(SCAN, "own_1")
    page.click(f"{SCAN} thead th:nth-child(2)")
    page.click("nav a[href='#tables']")
    shown = "#subject, .findings, figcaption, table"
    seen, link = page.texts(shown), page.driver.current_url

    page.driver.refresh()
    assert page.texts(shown) == seen
    page.open("about:blank")
    page.open(link)
    assert page.texts(shown) == seen
    assert 0 < page.boxes("#tables h2")[0]["top"] < 150


def test_a_link_to_a_model_that_the_report_lacks_says_so(blank, address):
    blank.open(f"{address}?model=%3Cb%3EFF9&schedule=quarterly&sort.scan=99")
    assert "the model “<b>FF9”, which this report does not have" in blank.texts("#link-problem")[0]
    assert len(blank.rows(MAIN_TABLE)) == 3
    blank.reach("#rolling")
    assert 0 < blank.boxes("#link-problem")[0]["top"] < 100

    blank.open(f"{address}?model=capm&schedule=Quarterly")
    assert blank.texts("#link-problem") == []
    assert [row[0] for row in blank.rows(MAIN_TABLE)] == ["CAPM"]


@needs_pdf_tools
def test_a_print_shows_the_choice_the_search_and_every_plot(page, tmp_path):
    page.choose(**CHOICE)
    page.search(SCAN, "own_1")
    sheets = page.printed(tmp_path / "page.pdf")
    text = " ".join(sheets)

    assert "quarterly formation. Showing only q5, monthly returns." in text
    assert re.search(r"11 of \d+ rows match “own_1”", text)
    assert "This part does not follow your choice" in text
    assert "Download" not in text
    assert all("SYNTHETIC" in sheet for sheet in sheets)
    plots = page.each(".plot", "e => e.textContent")
    assert len(plots) > 15
    assert all("SYNTHETIC" in own for own in plots + page.each("figcaption", "e => e.textContent"))


def test_on_a_phone_a_scrolled_table_keeps_its_labels_and_the_contents_are_a_tap_away(
    blank, address
):
    blank.open(address, PHONE)
    table = "[data-name=market-gate]"
    assert (
        blank.run("e => (e.scrollLeft = 999, e.scrollLeft)", blank.reach(f"{table} .scroll")) > 100
    )
    on_top = """e => {
        e.scrollIntoView({block: 'center', inline: 'nearest'});
        const {left, top, height} = e.getBoundingClientRect();
        return [left < 30, document.elementFromPoint(left + 12, top + height / 2) === e];
    }"""
    for pinned in ("thead th:first-child", "tbody td:first-child", "tbody th span"):
        blank.run("e => { e.scrollLeft = 999 }", blank.each(f"{table} .scroll")[0])
        assert all(box["left"] >= 0 for box in blank.boxes(f"{table} {pinned}"))
        assert blank.run(on_top, blank.each(f"{table} {pinned}")[0]) == [True, True]

    [link] = blank.boxes("#controls a")
    assert 0 <= link["top"] < 60
    assert link["right"] <= PHONE[0]
    blank.each("#controls a")[0].click()
    assert all(link["bottom"] < box["top"] < PHONE[1] for box in blank.boxes("nav a"))


def test_the_scan_sorts_and_a_search_marks_the_factor_in_the_figure(page, report):
    heading = page.reach(f"{SCAN} thead th:nth-child(6)")
    for is_descending, act in [(False, heading.click), (True, lambda: heading.send_keys(" "))]:
        act()
        errors = [number(row[5]) for row in page.rows(SCAN)]
        assert len(errors) > 26
        assert errors == sorted(errors, reverse=is_descending)

    name = "file.<script>alert(1)</script>"
    page.search(SCAN, "<SCRIPT>")
    assert [row[0] for row in page.rows(SCAN)] == [name]
    ring = page.run("plot => plot.data.at(-1)", page.plot(FRONTIER))
    record = pd.read_csv(report / "tables/scan.csv").set_index("name").loc[name]
    assert [*ring["x"], *ring["y"]] == pytest.approx(record[["iae_bp", "delta_sr"]], rel=1e-4)
    assert page.each(f"{FRONTIER} .textpoint", "e => e.textContent") == [name]


def test_a_search_says_why_a_factor_is_not_in_the_scan(page):
    page.search(SCAN, "late")
    assert page.texts(".hint")[0].startswith("Left out: file.late (lacks ")
    page.search(SCAN, "mkt_rf")
    assert "the scan skips markets" in page.texts(".hint")[0]
    page.search(SCAN, "own_7")
    assert page.texts(".hint") == []


def test_a_download_holds_the_unrounded_numbers_that_are_shown(page, chosen_result, report):
    buttons = page.each("figure", "f => [...f.querySelectorAll('button')].map(b => b.value).join()")
    assert set(buttons) == {"csv,tex,png"}
    whole = page.download("[data-name=market-gate]", "tex").read_text(encoding="utf-8")
    assert whole == (report / "tables/market-gate.tex").read_text(encoding="utf-8")
    page.choose(**CHOICE)

    table = pd.read_csv(page.download(MAIN_TABLE, "csv"))
    expected = chosen_result.table.query("model == 'q5'")
    np.testing.assert_allclose(table[["sa_bp", "iae_bp"]], expected[["sa_bp", "iae_bp"]], 1e-12)
    assert table[list(CHOICE)].to_dict("records") == [CHOICE]
    assert table["is_synthetic"].tolist() == [True]
    curve = pd.read_csv(page.download(BANDS, "csv"))[["x", "y", "lower", "upper"]]
    expected = chosen_result.curves.query("model == 'q5'")
    np.testing.assert_allclose(curve, expected[["p", "alpha_bp", "lower_bp", "upper_bp"]], 1e-4)
    assert "rank_alpha_bp (k=5)" in pd.read_csv(page.download(".table[data-name=lead_lag]", "csv"))


@needs_pdf_tools
def test_downloaded_latex_compiles_with_the_downloaded_image(page, tmp_path):
    page.choose(**CHOICE)
    page.search(SCAN, "own_1")
    picture = shutil.copy(page.download(BANDS, "png"), tmp_path)
    figures = [BANDS, STOCKS_BY_MODEL, "[data-name=market-gate]", SCAN]
    sources = "".join(page.download(own, "tex").read_text(encoding="utf-8") for own in figures)
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{sources}\\end{{document}}", encoding="utf-8")
    subprocess.check_output(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, input=b"")
    text = subprocess.check_output(["pdftotext", "paper.pdf", "-"], cwd=tmp_path, encoding="utf-8")

    assert "q5" in text
    assert "CAPM" not in text
    assert re.search(r"q5\s+only.*11 of \d+ rows\s+match", text, re.DOTALL)
    assert len(re.findall(r"file\.own.\d+", text)) == 11
    pixels = np.asarray(Image.open(picture).convert("RGB")).reshape(-1, 3)
    assert np.all(pixels == (0xD5, 0x5E, 0x00), axis=1).sum() > 1000  # q5's curve


def test_a_tables_image_is_whole_even_on_a_phone(blank, address):
    blank.open(address, PHONE)
    ink = np.asarray(Image.open(blank.download(SCAN, "png")).convert("L")) < 100
    lines_of_text = np.count_nonzero(np.diff(ink.any(axis=1).astype(int)) == 1)
    assert lines_of_text > len(blank.rows(SCAN))
    assert ink.shape[1] > 1200
    assert not ink[:, -10:].any()


def test_names_in_any_script_survive_and_an_alarm_comes_before_the_verdict(blank, tmp_path):
    names = ["贵州茅台", "بنك الرياض", '=HYPERLINK("x"), y']
    frame = pd.DataFrame({"model": names, "sa_bp": [1.0, 2.0, 3.0]})
    table = Table("t", "Title", frame, (Column("model", "Model"), Column("sa_bp", "SA", ".1f")))
    lines = tuple(Line(name, [0, 1], [0, 1], model=name) for name in names)
    alarm = Doubt("alarm", Severity.ALARM, "Do not rely on it.", scope=Scope(models=(names[1],)))
    block = Block("b", (table, Chart("c", "Title", (Panel("x", "y", lines),))), doubts=(alarm,))
    doubts = (Block("d", doubts=(alarm,)),)
    opening = Opening("Question", doubts=doubts, verdicts=(Block("v", findings=("Rejected.",)),))
    sections = (Section("a", "Title", "Lead", (block,)),)
    outline = Outline(opening, sections, tuple(names), None, {"is_synthetic": False})
    (tmp_path / "index.html").write_text(page_html(outline), encoding="utf-8")
    blank.open((tmp_path / "index.html").as_uri())

    assert blank.texts(".alarm, .findings") == ["Do not rely on it.", "Rejected."]
    assert blank.texts(".said")[0].startswith("Before you rely on this, read a warning")
    assert blank.boxes("table")[0]["width"] < 400
    inert = [*names[:2], f"'{names[2]}"]
    assert pd.read_csv(blank.download(".table", "csv"))["model"].tolist() == inert
    assert pd.read_csv(blank.download(".chart", "csv"))["series"].unique().tolist() == inert
    blank.choose(model=names[0])
    blank.driver.refresh()
    assert blank.rows(".table") == [[names[0], "1.0"]]
    assert blank.texts(".alarm, .said") == []
    assert names[0] in blank.download(".table", "tex").read_text(encoding="utf-8")
