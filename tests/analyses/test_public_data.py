"""The paper's figures that public files reproduce, and answers computed independently."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import capaxis
from analyses.by_hand import DRAWS, only

PAPER = {"bridge": "public-deciles", "start": 1967, "end": 2024}


def test_the_six_models_share_the_papers_days(public):
    days = public.sql(
        "select date from factors where frequency = 'daily' and year(date) between 1967 and 2024 "
        "group by date having count(distinct provider) = 4"
    )
    assert len(days) == 14_598


def test_monthly_alphas_at_the_decile_boundaries(public, reference_data):
    expected = pd.read_csv(reference_data / "expected" / "public_deciles_alpha_bp_monthly.csv")
    result = public.diagnose(frequency="monthly", draws=DRAWS, **PAPER)
    assert list(result.table.n_obs) == [696] * 6
    for model, curve in result.curves.groupby("model"):
        assert_allclose(curve.alpha_bp[1:-1], expected[model], rtol=0, atol=0.001)
        assert_allclose(curve.p[1:-1], expected.mean_share, rtol=0, atol=0.001)


def test_the_scan_gives_the_papers_candidates_gains_and_loadings(public):
    table = public.scan(bridge="public-deciles").table
    assert table.provider.replace({"ff5": "ff3", "mom": "ff3"}).value_counts().to_dict() == {
        "jkp": 145,
        "ff3": 6,
        "q5": 4,
    }
    for provider, factor, *expected in (
        ("q5", "eg", 1.241, -0.237),
        ("q5", "me", 0.026, 0.950),
        ("ff5", "smb", 0.007, 0.985),
    ):
        record = only(table, provider=provider, factor=factor, n_obs=696)
        assert_allclose([record["delta_sr"], record["size_beta"]], expected, rtol=0, atol=0.0005)


def test_the_top_deciles_share(public):
    top = public.deciles(frequency="monthly", draws=DRAWS, **PAPER).table.iloc[-1]
    shares = [top.mean_cap_share, top.median_cap_share, top.max_cap_share]
    assert_allclose(shares, [0.602, 0.606, 0.759], rtol=0, atol=0.0005)


def test_calibrated_size_is_near_nominal_and_power_rises(public):
    for _, rates in public.calibrate(**PAPER).averages.groupby("critical_values"):
        assert 0.03 <= rates.rejection_rate.iloc[0] <= 0.07
        assert (rates.rejection_rate.diff().dropna() > 0).all()


def test_summing_days_moves_the_top_decile_and_the_verdict(public):
    result = public.horizon(**PAPER)
    top = result.curves.groupby(["model", "step"]).nth(1).set_index(["step", "model"])
    assert top.alpha_bp["daily", "q5"] == pytest.approx(-58.6, abs=0.05)
    assert top.change_bp["compound"].between(-18.5, -13.5).all()
    p_values = result.table.query("model == 'FF3'").set_index("step").p_ise
    assert_allclose(p_values[["monthly_factors", "compound"]], [0.047, 0.36], atol=0.015)


def test_every_sort_gives_the_independent_answers(public, reference_data):
    expected = pd.read_csv(reference_data / "expected" / "public_axes_monthly.csv")
    axes, options = list(expected.axis.unique()), PAPER | {"frequency": "monthly"}
    atlas = public.atlas(axis=axes, **options)
    one_by_one = pd.concat(public.diagnose(axis=axis, **options).table for axis in axes)
    exact = expected.columns.drop(["axis", "model", "p_ise", "ise_bp2"])
    for table in (atlas.table, one_by_one):
        assert (
            table[["axis", "model"]].to_numpy().tolist() == expected.iloc[:, :2].to_numpy().tolist()
        )
        assert_allclose(table[exact], expected[exact], rtol=0, atol=0.001)
        assert_allclose(table.ise_bp2, expected.ise_bp2, rtol=1e-5)  # it has six digits
        assert_allclose(table.p_ise, expected.p_ise, rtol=0, atol=0.015)
    assert only(atlas.table, axis="investment", model="FF5")["is_overshoot"]


def test_ff5_along_value_out_of_sample(public):
    result = public.diagnose(axis="value", models="FF5", start=1967, split=1996, end=2024)
    assert result.table.sa_bp.item() == pytest.approx(-24.39, abs=0.005)


@pytest.mark.slow
def test_the_zoo_of_194_anomalies(reference_data, tmp_path):
    files, warehouse = reference_data / "public", capaxis.open(tmp_path)
    warehouse.load([*files.glob("hxz/*.zip"), *files.glob("french/F-F*"), files / "q5"])
    warehouse.build()
    result, keys = warehouse.zoo(), ["axis", "model"]
    expected = pd.read_csv(reference_data / "expected" / "zoo_monthly.csv", index_col=keys)
    assert len(result.table) == len(expected)
    found = result.table.set_index(keys).loc[expected.index]
    limits = {"n_obs": 0, "tracking_r2": 1e-4, "sa_bp": 0.01, "iae_bp": 0.01, "p_ise_flip": 0.015}
    for field, limit in limits.items():
        assert_allclose(found[field], expected[field], rtol=0, atol=limit, err_msg=field)
    assert found.category["bm", "q5"] == "value"
    assert result.findings[0].startswith("At a 5% false discovery rate, q5 is rejected along 2 of")
    assert "authors of q5" in " ".join(result.warnings)


@pytest.mark.parametrize("axis", ["market_cap", "value"])
def test_developed_markets_use_their_own_portfolios_and_factors(public, axis):
    result = public.diagnose(region="developed", axis=axis, draws=DRAWS)
    assert result.provenance["models"]["CAPM"] == ["developed_ff3.mkt_rf"]
    record = only(result.table, model="FF3", region="developed", grid_points=6)
    assert record["sample_start"] == pd.Timestamp("1990-07-01")
    assert 0 < record["p_grs"] < 1


@pytest.mark.slow
def test_the_model_papers_script_compiles_and_gives_the_same_bytes_again(reference_data, tmp_path):
    files, script = reference_data / "public", Path(__file__).parents[2] / "analysis/model_paper.py"
    given = [*files.glob("french/F-F*"), files / "french_sorts", files / "q5"]
    command = [sys.executable, script, tmp_path, *given, files / "jkp/US_factors_SAS.parquet"]
    runs = []
    for _ in range(2):
        subprocess.run(command, check=True)
        runs.append({file.name: file.read_bytes() for file in tmp_path.glob("*.tex")})
    assert runs[0] == runs[1] and len(runs[0]) == 8
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True)
    assert "Overfull" not in (tmp_path / "paper.log").read_text("latin-1")
