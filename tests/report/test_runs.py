"""The analyses behind one report agree with each other."""

import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._analyses.inputs.options import select
from capaxis._report import plan
from capaxis._report.runs import Call, Runner
from capaxis.errors import BusyError


def test_a_comparison_keeps_to_the_main_tables_dates(synthetic_warehouse, tmp_path):
    months = pd.date_range("2001", "2006-12", freq="MS", name="date")
    late = pd.Series(np.random.default_rng(0).normal(0, 0.03, len(months)), months, name="late")
    late.to_csv(file := tmp_path / "late.csv")
    models = ("CAPM", "FF3", "late=CAPM+file.late")
    options = {"models": models, "factors": file, "units": "fraction", "draws": 1000}
    runner = Runner(capaxis.open(synthetic_warehouse), options, lambda step: None)
    scope = plan.Scope("stocks", "annual_jul", ("annual_jul",), select(models))
    baseline = list(plan.run_diagnoses(runner, scope.schedules).values())

    capm_with_ff3 = runner.run(plan.comparisons(scope, baseline)[:1])[0].result

    assert capm_with_ff3.table["n_obs"].item() == len(months)


def test_a_build_in_mid_report_stops_it(synthetic_warehouse):
    runner = Runner(capaxis.open(synthetic_warehouse), {"models": "CAPM"}, lambda step: None)
    runner.run([Call("market")])[0].result.provenance["input_checksums"] = {"an earlier": "build"}
    with pytest.raises(BusyError, match="again"):
        runner.run([Call("market")])
