"""The one analysis that needs no warehouse."""

import pandas as pd

from capaxis._analyses.diagnose import compute, present
from capaxis._analyses.sources.frames import study_of_frames
from capaxis._analyses.study.options import bind


def diagnose(
    bridge: pd.DataFrame,
    factors: pd.DataFrame | pd.Series,
    *,
    rank_area: pd.Series | None = None,
    frequency: str | None = None,
    hac_lags: int | None = None,
    draws: int = 50_000,
    seed: int = 0,
    test: str | None = None,
) -> present.DiagnoseResult:
    """Test one model's alpha curve on your own returns, with no warehouse.

    Every input holds fractions, and is indexed by dates, periods or YYYYMM numbers. The dates that
    they all have are used, and monthly ones are matched by month.

    Parameters
    ----------
    bridge : DataFrame
        Bridge returns, with a column for each p from 0 to 1. The first and last are zero.
    factors : DataFrame or Series
        The model's excess returns, with a column for each factor.
    rank_area : Series, optional
        The return whose alpha is the area under the curve. Without it, the bridge's area over the
        grid stands in.
    frequency : {"daily", "monthly"}, optional
        By default it is read from the bridge's dates.
    hac_lags, draws, seed, test
        As in `Warehouse.diagnose`.

    Returns
    -------
    Result
        As from `Warehouse.diagnose`. The market gate and the GRS test are blank, because they need
        the market's return.

    Notes
    -----
    The bridge return is D(p) = C(p) - s(p) R_M. C is the sum of weight times return over the stocks
    up to p, s is the sum of their weights, and R_M is the whole market's return.

    References
    ----------
    Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, section 3.

    Examples
    --------
    Two stocks of equal size, over ten years:

    >>> months = pd.period_range("2010-01", "2019-12", freq="M")
    >>> large, small = np.random.default_rng(0).normal(0.01, 0.05, (2, 120))
    >>> market = pd.Series((large + small) / 2, months, name="market")
    >>> bridge = pd.DataFrame({0: 0.0, 0.5: 0.5 * large - 0.5 * market, 1: 0.0})
    >>> result = capaxis.diagnose(bridge, market, test="sign-flip")
    """
    options = bind(locals() | {"bridge": None, "factors": None})
    study = study_of_frames(bridge, factors, rank_area, *options)
    return present.result(compute.diagnoses(study))
