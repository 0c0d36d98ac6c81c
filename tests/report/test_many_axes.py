"""From the atlas and the zoo to one axis, on the page."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from capaxis._cli import cli
from capaxis._render import Chart, Line, Panel
from capaxis._report.outline import AxisView, Block, Opening, Outline, Section
from capaxis._report.page import page_html
from report.browsers import LAPTOP, PHONE

ZOO_TESTS = "[data-name=zoo-tests]"


@pytest.fixture
def address(portfolios_report):
    return (portfolios_report / "index.html").as_uri()


@pytest.fixture
def page(blank, address):
    blank.open(address)
    return blank


def opened(page, survey):
    """The verdict on the axis that is open."""
    return page.wait(lambda: page.texts(f"#{survey}-axis .findings"))[0]


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_the_first_screen_gives_the_answer_across_all_axes(blank, address, size):
    blank.open(address, size)
    assert blank.texts(".verdicts .findings")[0].startswith(
        "Across 5 axes, monthly returns: at a 5% false discovery rate, the test rejects CAPM along "
        "2 and FF3 along 2."
    )
    assert "variants of one idea" in " ".join(blank.texts("#warnings summary"))
    assert blank.boxes("#warnings")[0]["bottom"] < size[1]

    blank.choose(model="FF3")
    assert "FF3 is rejected along 2: " in blank.texts(".verdicts .findings")[0]


@pytest.mark.parametrize(
    ("survey", "axis", "link"),
    [
        ("atlas", "value", ".table[data-name=atlas] td:nth-child(2) a[href*=value]"),
        ("atlas", "market_cap", ".chart[data-name=atlas] h4 a[href*=market_cap]"),
        ("zoo", "a&b", f"{ZOO_TESTS} a[href*='a%26b']"),
    ],
)
def test_a_link_opens_an_axis_with_the_commands_own_numbers(page, portfolios, survey, axis, link):
    page.choose(model="CAPM")
    page.click(link)
    said = opened(page, survey)
    page.driver.refresh()

    assert opened(page, survey) == said
    assert ("CAPM is rejected" in said) == (axis != "market_cap")
    assert 0 < page.boxes(f"#{survey}-axis")[0]["top"] < 150
    options = {"start": 1991, "axis": axis, "models": "CAPM"}
    for kind, expected, field in [
        ("bands", portfolios.diagnose(**options, draws=100).curves, "alpha_bp"),
        ("increments", portfolios.locate(**options).table, "increment_bp"),
    ]:
        figure = f"#{survey}-axis [data-name*={kind}]"
        page.plot(figure)
        drawn = pd.read_csv(page.download(figure, "csv"))[["y", "lower", "upper"]]
        np.testing.assert_allclose(drawn, expected[[field, "lower_bp", "upper_bp"]], 1e-4, 1e-9)


def test_a_long_axis_label_fits_under_a_narrow_panel(blank, tmp_path):
    label = "Cumulative cap share p, from the highest book-to-market"
    panel = Panel(label, "Alpha", (Line("CAPM", np.array([0, 1]), np.array([-100, 100])),))
    block = Block("narrow", (Chart("c", "Title", (panel,) * 3),))
    section = Section("narrow", "Narrow", "Lead", (block,))
    outline = Outline(Opening("Question"), (section,), (), None, {"is_synthetic": False})
    file = tmp_path / "index.html"
    file.write_text(page_html(outline), encoding="utf-8")
    blank.open(file.as_uri())
    blank.plot(".chart")

    assert blank.boxes(".xtitle")[0]["right"] <= blank.boxes(".plot")[0]["right"]


def test_a_point_of_the_zoo_opens_its_axis_and_back_closes_it(page):
    from selenium.webdriver import ActionChains

    plot = page.plot(".chart[data-name=zoo]")
    name = page.run("plot => plot.data[0].text[0]", plot).replace("&amp;", "&")
    point = page.run("plot => plot.querySelector('.point')", plot)
    ActionChains(page.driver, duration=50).move_to_element(point).pause(0.2).click().perform()

    assert opened(page, "zoo").startswith(f"Along {name},")
    page.driver.back()
    page.wait(lambda: not page.texts("#zoo-axis .findings"))


def test_the_command_under_an_axis_reports_on_it(blank, address, portfolios, tmp_path, monkeypatch):
    blank.open(f"{address}?zoo=a%26b")
    opened(blank, "zoo")
    program, *words = shlex.split(blank.texts("#zoo-axis .command code")[0])
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(cli, [*words, "--warehouse", str(portfolios.path), "--draws", "100"])

    assert (program, done.exit_code) == ("capaxis", 0), done.output
    table = pd.read_csv(tmp_path / "report-a_b/tables/diagnose-monthly.csv")
    assert set(table["axis"] + table["sample_start"]) == {"a&b1991-01-01"}


def test_the_zoo_the_models_the_alphas_and_the_factors_can_be_searched_and_sorted(page):
    page.search(ZOO_TESTS, "ff3 yes")
    assert sorted(row[0] for row in page.rows(ZOO_TESTS)) == ["a&b", "value"]
    for _ in range(2):
        page.click("#models th:first-child")
    assert [row[0] for row in page.rows("#models")] == ["FF3", "CAPM"]

    page.click("[data-name=alphas].table th:last-child")
    alphas = [int(re.sub("[,*]", "", row[-1])) for row in page.rows("[data-name=alphas].table")]
    assert alphas == sorted(alphas)
    page.search("#factors", "hml")
    assert [row[0] for row in page.rows("#factors .long")] == ["ff3.hml"]


def test_the_atlas_has_one_scale_and_its_legend_first(blank, address):
    blank.open(address, PHONE)
    atlas = ".chart[data-name=atlas]"
    plots = [blank.plot(f"{atlas} .panel:nth-child({number})") for number in (1, 2)]
    size, value = (
        blank.run("p => [p.layout.yaxis.range, p.data.map(trace => trace.opacity ?? 1)]", plot)
        for plot in plots
    )

    assert size[0] == value[0]
    assert max(size[1]) < min(value[1]) == 1  # only what is rejected has its full colour
    assert blank.boxes(f"{atlas} .legend")[0]["top"] < blank.boxes(f"{atlas} .plot")[0]["top"]


def test_a_link_to_a_choice_that_is_not_offered_says_so(blank, address):
    blank.open(f"{address}?frequency=daily&zoo=nothing")
    assert "the frequency “daily” and the axis “nothing”" in blank.texts("#link-problem")[0]


def test_the_page_stays_under_ten_megabytes_and_an_axis_without_room_has_its_command(
    blank, tmp_path
):
    rng, views = np.random.default_rng(0), []
    for number in range(200):
        line = Line("noise", np.linspace(0, 1, 9001), rng.normal(size=9001))
        block = Block(f"zoo-{number}", (Chart("c", "Title", (Panel("x", "y", (line,)),)),))
        views.append(AxisView(f"x{number}", f"x{number}", f"report {number}", block))
    section = Section("zoo", "Zoo", "Lead", (Block("zoo", views=tuple(views)),))
    outline = Outline(Opening("Question"), (section,), (), None, {"is_synthetic": False})
    file = tmp_path / "index.html"
    file.write_text(page_html(outline), encoding="utf-8")

    assert 9e6 < file.stat().st_size < 10e6
    blank.open(f"{file.as_uri()}?zoo=x199")
    assert blank.texts(".command") == [
        "The page has no room for this axis's curves. For every analysis along x199, run report 199"
    ]
