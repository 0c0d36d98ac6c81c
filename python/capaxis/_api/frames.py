"""The analyses that need no warehouse."""

import pandas as pd

from capaxis._analyses.diagnose import compute, present
from capaxis._analyses.sources.frames import study_of_frames
from capaxis._analyses.sources.panel import study_of_panel
from capaxis._analyses.study.options import bind
from capaxis._analyses.study.period import DateLike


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


def diagnose_panel(
    stocks: pd.DataFrame,
    factors: pd.DataFrame | pd.Series,
    axis: str = "market_cap",
    *,
    start: DateLike | None = None,
    end: DateLike | None = None,
    hac_lags: int | None = None,
    draws: int = 50_000,
    seed: int = 0,
    test: str | None = None,
) -> present.DiagnoseResult:
    """Test one model on a DataFrame of stocks, with no warehouse.

    Parameters that are not described here are those of `diagnose`, the method of `Warehouse`.

    Parameters
    ----------
    stocks : DataFrame
        A row for each stock and day, or month: ``date``, ``stock_id``, ``ret`` as a fraction,
        ``market_cap`` at the period's end, and any signals that are known by then.
    factors : DataFrame or Series
        The model's excess returns as fractions, indexed by date. A column ``rf`` is the risk-free
        rate, which the market gate and the GRS test use.
    axis : str
        The column to order the stocks by.

    Returns
    -------
    Result
        As from `Warehouse.diagnose`.

    Notes
    -----
    The frame is the market. There are no screens, and each period's weights and order come from
    the rows of the period before. It gets `load`'s checks of units, keys and timing, but not a
    build's search for false returns.

    Examples
    --------
    >>> stocks = wh.sql("select month as date, stock_id, ret, market_cap from stock_months")
    >>> factors = wh.diagnose(models="FF3", frequency="monthly", draws=100).factor_returns
    >>> result = capaxis.diagnose_panel(stocks, factors)
    """
    study = study_of_panel(stocks, factors, *bind(locals() | {"factors": None}))
    return present.result(compute.diagnoses(study))
