"""The return process, in which the market portfolio prices every stock but for a planted alpha."""

import numpy as np

from capaxis._simulate.options import MarketOptions
from capaxis._simulate.stocks import TRAITS, Floats, Stocks, percentile

_DAYS_A_YEAR = 252
_RISK_AVERSION = 3.0  # an equity premium near 7% a year
# A year: the market, size, momentum, then each trait.
_FACTOR_VOLATILITY = np.array([0.14, 0.05, 0.05] + [0.035] * len(TRAITS))
_TAIL_DEGREES = 6
_SMALL_STOCKS_FROM = 0.7  # on the cap axis
_WIDEST_TENT = 0.25  # on each side of its peak


def planted_curve(p: Floats, options: MarketOptions) -> Floats:
    """The true bridge alpha at cap shares ``p``, in basis points a year."""
    half_width = min(_WIDEST_TENT, options.alpha_at, 1 - options.alpha_at)
    return options.alpha_bp * np.maximum(0, 1 - np.abs(p - options.alpha_at) / half_width)


class ReturnProcess:
    """Daily excess returns with fat tails, and a volatility that wanders from month to month.

    Notes
    -----
    With loadings B, factor variances F, own variances s and market weights w, a stock expects

        mu = risk_aversion * (B F B' + diag(s)) w + planted alpha.

    The first term is proportional to its covariance with the market, which is therefore
    mean-variance efficient. So any model of traded factors that includes the market leaves no
    alpha on any portfolio, whatever its other factors are.
    """

    def __init__(self, options: MarketOptions, rng: np.random.Generator) -> None:
        self._options = options
        self._rng = rng
        self._log_volatility = 0.0
        self._last_market_shock = 0.0

    def draw_month(self, stocks: Stocks, n_days: int) -> Floats:
        """Excess returns, of shape (days, slots)."""
        weights = stocks.caps * stocks.is_common
        weights /= weights.sum()
        smallness = 1 - percentile(stocks.caps)
        loadings = _loadings(stocks, smallness)

        self._log_volatility = 0.8 * self._log_volatility + self._rng.normal(0, 0.13)
        scale = np.exp(self._log_volatility) / np.sqrt(_DAYS_A_YEAR)
        factor_sd = scale * _FACTOR_VOLATILITY
        own_sd = scale * (0.16 + 0.34 * smallness)
        covariance_with_market = (
            loadings @ (factor_sd**2 * (weights @ loadings)) + own_sd**2 * weights
        )
        expected = _RISK_AVERSION * covariance_with_market + self._planted_alpha(stocks, weights)

        shocks = self._rng.standard_t(_TAIL_DEGREES, (n_days, factor_sd.size))
        shocks *= factor_sd * np.sqrt(1 - 2 / _TAIL_DEGREES)
        own = own_sd * self._rng.standard_normal((n_days, weights.size))
        late = self._late_reaction(stocks, weights, shocks[:, 0])
        return np.asarray(np.maximum(expected + shocks @ loadings.T + own + late, -0.9))

    def _planted_alpha(self, stocks: Stocks, weights: Floats) -> Floats:
        """Each stock's daily alpha: the curve's slope across its stretch of the July cap axis."""
        order = np.argsort(-stocks.slots.formation_cap)
        weights = weights * (stocks.slots.formation_cap > 0)
        weights /= weights.sum()
        edges = np.concatenate([[0], np.cumsum(weights[order])])
        rise = np.empty_like(weights)
        rise[order] = np.diff(planted_curve(edges, self._options)) / 1e4 / _DAYS_A_YEAR
        return np.asarray(np.divide(rise, weights, out=np.zeros_like(rise), where=weights > 0))

    def _late_reaction(self, stocks: Stocks, weights: Floats, market_shocks: Floats) -> Floats:
        """What moves part of a small stock's response to the market to the next day."""
        order = np.argsort(-stocks.caps)
        is_small = np.empty(weights.size, bool)
        is_small[order] = np.cumsum(weights[order]) > _SMALL_STOCKS_FROM
        change = np.diff(market_shocks, prepend=self._last_market_shock)
        self._last_market_shock = market_shocks[-1]
        return np.outer(-change, self._options.delay * stocks.slots.beta * is_small)


def _loadings(stocks: Stocks, smallness: Floats) -> Floats:
    """Of shape (slots, factors), in the order of the factors' volatilities."""
    momentum = np.sqrt(12) * (percentile(stocks.slots.momentum) - 0.5)
    return np.column_stack([stocks.slots.beta, 3 * smallness - 0.3, momentum, stocks.slots.traits])
