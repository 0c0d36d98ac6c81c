"""Two years of real, dirty stock-days, against answers computed independently."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import capaxis
from analyses.by_hand import DRAWS

COLUMNS = {
    "stock_id": "symbol",
    "ret": "pctchange / 100",
    "market_cap": "marketCap",
    "price": "lastsale",
}
TOLERANCES = {
    0.01: "sa_bp iae_bp ise_bp2 sup_bp rank_alpha_bp",
    0.001: "n_obs coherence rank_t rank_r2 p_sa p_sa_small",
    0.015: "p_iae p_ise p_sup p_iae_small p_ise_small p_sup_small",
}


@pytest.fixture(scope="module")
def real(reference_data, tmp_path_factory):
    files = reference_data / "public"
    warehouse = capaxis.open(tmp_path_factory.mktemp("real"))
    warehouse.load(files / "us_listed" / "us_listed_2022_2024.parquet", map=COLUMNS)
    warehouse.load([*(files / "french").glob("F-F_*"), files / "q5"])
    warehouse.settings(schedules="annual_jul")
    warehouse.build()
    return warehouse


def test_the_main_table_matches_the_reference(real, reference_data):
    expected = pd.read_csv(reference_data / "expected" / "us_listed_diagnose_daily.csv")
    table = real.diagnose().table
    assert list(table.model) == list(expected.pop("model"))
    for tolerance, fields in TOLERANCES.items():
        for field in fields.split():
            assert_allclose(table[field], expected.pop(field), 0, tolerance, err_msg=field)
    assert expected.columns.empty


def test_the_analyses_beyond_the_paper_run_and_add_up(real):
    area = real.diagnose(draws=DRAWS).table.set_index("model").sa_bp
    steps = real.compare("FF3", "FF5", draws=DRAWS).decomposition.sa_bp
    walk = real.horizon(draws=DRAWS).table.groupby("model", sort=False)
    bins = real.locate().table.groupby("model").increment_bp
    whole_window = real.rolling(window=24).table.sa_bp

    assert_allclose(steps.sum(), area["FF5"] - area["FF3"], rtol=0, atol=1e-10)
    assert_allclose(area + walk.change_sa_bp.sum(), walk.sa_bp.last(), rtol=0, atol=1e-10)
    assert_allclose(bins.sum(), np.zeros(6), rtol=0, atol=1e-10)
    assert_allclose(whole_window, area, rtol=0, atol=1e-10)
