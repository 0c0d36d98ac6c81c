"""Lead-lag on simulated markets whose small stocks react a day late."""

import pytest

import capaxis
from analyses.by_hand import only
from capaxis._simulate import MarketOptions, simulate

pytestmark = pytest.mark.slow


def first_window(directory, **options):
    market = MarketOptions(stocks=100, years=40, file_format="parquet", **options)
    simulate(directory / "files", market)
    warehouse = capaxis.open(directory / "warehouse")
    warehouse.load(directory / "files")
    warehouse.build(vars={"schedules": ["monthly"], "grid_points": 21})
    return only(warehouse.lead_lag(models="CAPM", schedule="monthly").table, k=1)


def test_the_correction_removes_the_delays_alpha_and_leaves_a_planted_one(tmp_path):
    prompt = first_window(tmp_path / "prompt")
    late = first_window(tmp_path / "late", delay=0.8)
    planted = first_window(tmp_path / "planted", delay=0.8, alpha_bp=400)
    # The three share their shocks, so differences between them hold little noise.
    spurious = late["naive_bp"] - prompt["naive_bp"]
    assert spurious < -20
    assert abs(late["rank_alpha_bp"] - prompt["rank_alpha_bp"]) < 0.2 * abs(spurious)
    assert abs(late["rank_t"]) < 2
    # The planted tent is 400 bp high on a base of 0.5, so its area is 100 bp.
    assert planted["rank_alpha_bp"] - late["rank_alpha_bp"] == pytest.approx(100, rel=0.25)
    assert planted["rank_t"] > 2
