"""A report on a warehouse that has only monthly portfolios."""

import re
import shutil

import numpy as np
import pandas as pd

from report.test_manuscript import compiled, needs_latex


def test_without_stock_data_it_is_about_portfolios_and_says_what_to_load(portfolios_report):
    page = (portfolios_report / "index.html").read_text(encoding="utf-8")

    assert "Data: French&#39;s 10 portfolios sorted on book-to-market" in page
    assert "There is no daily test." in page
    assert "Others need stock data." in page
    tables = {path.stem for path in portfolios_report.glob("tables/*.tex")}
    assert "diagnose-annual_jul_formation-daily" not in tables
    assert {"models", "atlas", "zoo-tests"} <= tables


def test_its_main_table_is_along_the_axis_that_was_asked_for(portfolios, portfolios_report):
    table = pd.read_csv(portfolios_report / "tables/diagnose-annual_jul_formation-monthly.csv")
    expected = portfolios.diagnose(axis="value", start=1991, draws=1000).table

    assert set(table["axis"]) == {"value"}
    np.testing.assert_allclose(table[["sa_bp", "p_ise"]], expected[["sa_bp", "p_ise"]])


@needs_latex
def test_its_atlas_and_zoo_fit_the_page(portfolios_report, tmp_path):
    shutil.copytree(portfolios_report, tmp_path, dirs_exist_ok=True)
    assert not re.findall(r"Overfull.*|Float too large.*", compiled(tmp_path, "report.tex"))
