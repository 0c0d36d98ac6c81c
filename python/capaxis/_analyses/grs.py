"""The classic test beside ours: Gibbons, Ross and Shanken's (GRS), on the bridge's own assets."""

import numpy as np
import pandas as pd

from capaxis._analyses.study.study import Study
from capaxis._stats.arrays import Array
from capaxis._stats.joint_alphas import grs, grs_hac


def bin_returns(study: Study) -> Array:
    """The total returns (T, N) of the portfolios, or of the stocks' tenths of market cap.

    A month's return is always the compound one.
    """
    sample, source = study.sample, study.source
    if source.is_summed:
        sample = study.at("monthly").sample.on(sample.dates)
    return sample.bridge.bin_returns(source.grid.bin_edges())


def grs_tests(study: Study) -> pd.DataFrame:
    """A record for each model. Bins that are empty on any date are left out.

    It is blank where there is no test: on too few dates, without a risk-free rate, or with a split.
    """
    sample, returns = study.sample, bin_returns(study)
    returns = returns[:, ~np.isnan(returns).any(axis=0)]
    lags = study.inference.lags(study.source.frequency, sample.n_obs)
    records = []
    for model in sample.models:
        excess = returns - study.risk_free(model).to_numpy()[:, None]
        design = sample.design(model)
        tests = (
            (None, None) if sample.split else (grs(design, excess), grs_hac(design, excess, lags))
        )
        records.append([x for test in tests for x in ((test.f, test.p) if test else [np.nan] * 2)])
    return pd.DataFrame(records, columns=["grs_f", "p_grs", "grs_hac_f", "p_grs_hac"])
