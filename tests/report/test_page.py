"""index.html in headless Chromium."""

import io
import json
import shutil

import pytest

import capaxis
from capaxis._render.records import records_of, write_json

OFFLINE = """
    --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync
"""


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.skip("needs chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE.split())


@pytest.fixture
def page(browser, report):
    """The open page. Any error, dialog or request during a test fails it."""
    address, complaints = (report / "index.html").as_uri(), []
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.set_default_timeout(120_000)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: complaints.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert [c for c in complaints if not str(c).startswith((address, "data:"))] == []


def visible_rows(figure):
    return [row.split("\t") for row in figure.locator("tbody tr:visible").all_inner_texts()]


def drawn(figure):
    plot = figure.locator(".plot:visible").first
    plot.scroll_into_view_if_needed()
    plot.locator(".main-svg").first.wait_for()
    return plot


def test_the_chosen_table_and_curve_equal_the_json(page, synthetic_warehouse, report_options):
    choice = {"frequency": "monthly", "schedule": "quarterly"}
    result = capaxis.open(synthetic_warehouse).diagnose(**report_options, **choice)
    out = io.StringIO()
    write_json(*records_of(result.table, is_synthetic=True), out)
    for name, value in choice.items():
        page.select_option(f"#choose-{name}", value)

    assert page.locator("#tables .block:visible").count() == 1
    rows = visible_rows(page.locator("#tables figure:visible").first)
    for row, record in zip(rows, json.loads(out.getvalue()), strict=True):
        assert row[0] == record["model"]
        assert float(row[1].replace(",", "")) == round(record["sa_bp"], 1)
        assert float(row[4].replace(",", "")) == round(record["iae_bp"], 1)
        assert float(row[10].lstrip("<")) == max(round(record["p_ise_small"], 3), 0.001)
    heights = drawn(page.locator("#curves figure:visible").first).evaluate("p => p.data[0].y")
    assert heights == pytest.approx(result.curves.query("model == 'CAPM'")["alpha_bp"], rel=1e-4)


def test_daily_and_monthly_curves_stand_on_one_scale(page):
    figures = page.locator("#curves figure[data-name^=diagnose-curves]:visible").all()
    daily, monthly = (drawn(figure).evaluate("p => p.layout.yaxis.range") for figure in figures)
    assert daily == monthly


def test_choosing_a_model_hides_the_others_and_hovering_names_it(page, awkward_model):
    curves = page.locator("#curves figure:visible")
    assert drawn(curves.first).evaluate("plot => plot.data.length") == 2
    page.select_option("#choose-model", awkward_model)

    assert [row[0] for row in visible_rows(page.locator("#tables figure:visible").first)] == [
        awkward_model
    ]
    assert curves.nth(1).locator("h4:visible").all_inner_texts() == [awkward_model]
    plot = drawn(curves.first)
    assert plot.evaluate("plot => plot.data.length") == 1
    x, y = plot.locator(".js-line").evaluate(
        """line => {
            const point = line.getPointAtLength(line.getTotalLength() / 2);
            const { x, y } = point.matrixTransform(line.getScreenCTM());
            return [x, y];
        }"""
    )
    page.mouse.move(x, y)
    assert awkward_model in plot.locator(".hovertext").text_content()


def test_the_scan_sorts_and_searches_and_a_tag_stays_text(page):
    scan = page.locator("figure[data-name=scan]")
    for is_descending in (False, True):
        scan.get_by_role("columnheader", name="ISE").click()
        errors = [float(row[5].replace(",", "")) for row in visible_rows(scan)]
        assert len(errors) > 26
        assert errors == sorted(errors, reverse=is_descending)

    scan.locator("input").fill("<SCRIPT>")
    assert [row[0] for row in visible_rows(scan)] == ["file.<script>alert(1)</script>"]


def test_it_fits_a_phone_and_prints_every_plot_marked_synthetic(page):
    page.set_viewport_size({"width": 360, "height": 740})
    drawn(page.locator("#curves figure:visible").first)
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    plots = page.locator(".plot:visible").all_text_contents()
    captions = page.locator("figcaption").all_text_contents()
    assert len(plots) > 20
    assert all("SYNTHETIC" in text for text in plots + captions)
