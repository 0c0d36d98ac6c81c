"""A report on a warehouse that lacks inputs."""

import pytest

import capaxis


@pytest.mark.slow
def test_without_stock_data_it_is_about_public_deciles_and_says_what_to_load(tmp_path):
    warehouse = capaxis.open(tmp_path / "warehouse")
    files = warehouse.simulate(tmp_path / "files", stocks=150, years=7, start_year=2000)
    monthly = ("F-F_Research_Data_Factors.csv", "Portfolios_Formed_on_ME.csv")
    warehouse.load([file for file in files if file.name in monthly])
    warehouse.build()

    page = warehouse.report(tmp_path / "report", draws=1000).read_text(encoding="utf-8")

    assert "Data: French&#39;s size deciles." in page
    assert "There is no daily test." in page
    assert "Get Portfolios_Formed_on_ME_daily" in page
    assert "Others need stock data." in page
    tables = {path.stem for path in (tmp_path / "report").glob("tables/*.tex")}
    assert "diagnose-annual_jul_formation-monthly" in tables
    assert "diagnose-annual_jul_formation-daily" not in tables
