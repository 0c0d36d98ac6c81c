"""The classic test beside ours: Gibbons, Ross and Shanken's (GRS), on the bridge's own assets."""

import numpy as np
import pandas as pd

from capaxis._analyses.gate import market_factor
from capaxis._analyses.inputs.bridges import read_bin_returns, read_totals
from capaxis._analyses.inputs.options import Inference
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study
from capaxis._stats.joint_alphas import grs, grs_hac

GRS_FIELDS = ["grs_f", "p_grs", "grs_hac_f", "p_grs_hac"]


def grs_tests(study: Study, sample: Sample, inference: Inference) -> pd.DataFrame:
    """`GRS_FIELDS` for each model, on the portfolios or on the stocks' tenths of market cap.

    They are blank where there is no test: on too few dates, or on dates without a risk-free rate.
    """
    frequency = sample.source.frequency
    returns = read_bin_returns(study.source, sample.dates)
    market = read_totals(study.source, sample.period)["market"]
    lags = inference.lags(frequency, sample.n_obs)
    records = []
    for model in sample.models:
        excess = returns
        if rate := study.library.risk_free(market_factor(study, model, market), frequency):
            rates = study.library.returns([rate], frequency)[rate].reindex(sample.dates)
            excess = returns - rates.to_numpy()[:, None]
        design = sample.design(model)
        tests = (grs(design, excess), grs_hac(design, excess, lags))
        records.append([x for test in tests for x in ((test.f, test.p) if test else [np.nan] * 2)])
    return pd.DataFrame(records, columns=GRS_FIELDS)
