"""Choose the test that suits the sample's length. A very short sample gets no verdict."""

from dataclasses import dataclass
from math import isnan

LEVEL = 0.05
LONG_SAMPLE_MONTHS = 240  # on fewer, the paper's test rejects too often
MIN_OBS_FOR_VERDICT = 60


@dataclass(frozen=True)
class VerdictRule:
    n_obs: int
    n_months: int
    is_withheld: bool = False
    """Whether the data are too doubtful for a verdict, however many they are."""
    is_split: bool = False
    """Whether alphas are out of sample. Then ``n_months`` counts only the later months."""

    @property
    def is_short(self) -> bool:
        """Whether stars and sentences rest on the small-sample p-values."""
        return self.n_months < LONG_SAMPLE_MONTHS

    @property
    def gives_verdict(self) -> bool:
        return self.n_obs >= MIN_OBS_FOR_VERDICT and not self.is_withheld

    def choose(self, p_paper: float, p_small: float) -> float:
        return p_small if self.is_short else p_paper

    def verdict_p(self, p_paper: float, p_small: float) -> float:
        """The p-value that suits the sample's length, or NaN if there is no verdict."""
        return self.choose(p_paper, p_small) if self.gives_verdict else float("nan")

    def rejects(self, p_value: float) -> bool | None:
        """The verdict at 5%, or None if the sample is too short or the test is undefined."""
        return bool(p_value < LEVEL) if self.gives_verdict and not isnan(p_value) else None
