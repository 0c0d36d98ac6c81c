"""Dimson's correction for non-synchronous trading (paper, section 4.9)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capaxis._stats.arrays import Array
from capaxis._stats.regression import Design

HALF_WINDOWS = (1, 2, 3, 5, 8, 10, 13, 21)


@dataclass(frozen=True)
class LeadLag:
    """Factors (T, K) with k leads and k lags, which cost the sample k days at each end."""

    factors: Array
    k: int

    @property
    def rows(self) -> slice:
        """The trimmed sample, on which both the naive and the corrected alphas are estimated."""
        return slice(self.k, len(self.factors) - self.k)

    @property
    def n_obs(self) -> int:
        return max(len(self.factors) - 2 * self.k, 0)

    @property
    def n_regressors(self) -> int:
        return 1 + len(self.factors.T) * (2 * self.k + 1)

    @property
    def is_testable(self) -> bool:
        """With regressors above a tenth of the observations, a t-statistic is not to be trusted."""
        return 10 * self.n_regressors <= self.n_obs

    def naive_design(self) -> Design:
        return Design(self.factors[self.rows])

    def corrected_design(self) -> Design:
        windows = sliding_window_view(self.factors, 2 * self.k + 1, axis=0)
        return Design(windows.reshape(self.n_obs, -1))

    def summed_betas(self, corrected: Design, trimmed_returns: Array) -> Array:
        """Each factor's loadings (K, L), summed over its window."""
        windows = np.repeat(np.eye(self.factors.shape[1]), 2 * self.k + 1, axis=1)
        return np.asarray(corrected.combined_beta_weights(windows) @ trimmed_returns)
