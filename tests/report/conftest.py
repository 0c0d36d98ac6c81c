"""One report, with a model and a factor whose names are hard on every format."""

import numpy as np
import pandas as pd
import pytest

import capaxis


@pytest.fixture(scope="session")
def awkward_model():
    return "=<i>50%_$x$ & {{y}}"


@pytest.fixture(scope="session")
def report_options(tmp_path_factory, awkward_model):
    rng = np.random.default_rng(0)
    months = pd.date_range("2000", "2006-12", freq="MS", name="date")
    names = ["<script>alert(1)</script>", *(f"own_{number}" for number in range(25))]
    file = tmp_path_factory.mktemp("factors") / "own factors.csv"
    factors = pd.DataFrame(rng.normal(0, 0.03, (len(months), len(names))), months, names)
    factors.assign(late=factors["own_0"]["2004":] + 0.01).to_csv(file)  # too short for the scan
    return {
        "models": ["CAPM", "q5", f"{awkward_model}=ff3.mkt_rf+mom.mom"],
        "factors": file,
        "units": "fraction",
        "draws": 1000,
    }


@pytest.fixture(scope="session")
def report(synthetic_warehouse, report_options, tmp_path_factory):
    """Its folder."""
    out = tmp_path_factory.mktemp("report")
    return capaxis.open(synthetic_warehouse).report(out, **report_options).parent
