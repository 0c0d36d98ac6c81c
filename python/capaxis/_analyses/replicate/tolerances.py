"""How far our number may be from the paper's and still match it.

A tolerance is the sum of three parts: half of the last printed digit, an allowance for revisions
of the data, and three standard errors of simulation. It depends on the paper's number alone, never
on ours. docs/replication.md gives the revisions that the allowances rest on.
"""

from collections.abc import Callable
from math import sqrt

from scipy import special

from capaxis._analyses.replicate.paper import DRAWS, RESAMPLES, Published
from capaxis._stats.null_curves import monte_carlo_se

_ALPHA_BP = 2.0
# What that alpha does to a t-statistic, at the paper's standard errors of about 10 and 4 bp.
_BRIDGE_T, _MARKET_T = 0.2, 0.5
_THREE_ERRORS = 3 * sqrt(2)  # of a difference: the paper's number was simulated, and so is ours


def _p_value(p: float, change_in_t: float) -> float:
    """How far a two-sided p-value rises when its t-statistic falls by this much."""
    return float(2 * special.ndtr(special.ndtri(p / 2) + change_in_t) - p)


def _simulated_p_value(p: float) -> float:
    return _p_value(p, _BRIDGE_T) + _THREE_ERRORS * monte_carlo_se(p, DRAWS)


def _rejection_rate(percent: float) -> float:
    return 0.1 * percent + _THREE_ERRORS * sqrt(percent * (100 - percent) / RESAMPLES)


_BEYOND_ROUNDING: dict[str, Callable[[float], float]] = {
    "n_obs n_candidates": lambda _: 0.0,
    "sa_bp iae_bp sup_bp rank_alpha_bp market_alpha_bp": lambda _: _ALPHA_BP,
    "ise_bp2": lambda ise: (sqrt(ise) + _ALPHA_BP) ** 2 - ise,
    "rank_t": lambda _: _BRIDGE_T,
    "market_t": lambda _: _MARKET_T,
    "p_sa": lambda p: _p_value(p, _BRIDGE_T),
    "market_p": lambda p: _p_value(p, _MARKET_T),
    "p_iae p_ise p_sup": _simulated_p_value,
    "rejection_rate": _rejection_rate,
    "rank_r2 size_r2 delta_sr size_beta": lambda _: 0.01,
    "coherence sup_at pearson spearman size_spearman size_residual_spearman "
    "pearson_without_extreme spearman_without_extreme": lambda _: 0.05,
    "n_high_sr_low_error": lambda _: 3.0,
    "correlation market_r2": lambda fit: 0.2 * (1 - fit),
    "spearman_with_iae": lambda fit: 1 - fit,
    "rmse_bp mae_bp": lambda error: 0.1 * error,
    "n_members n_base_stocks mean_n_stocks effective_n_stocks stocks_kept": lambda n: 0.03 * n,
    "cap_kept dollar_volume_kept": lambda _: 0.05,
    "mean_cap_share median_cap_share max_cap_share": lambda percent: 0.05 + 0.01 * percent,
}
_BY_STATISTIC = {name: rule for names, rule in _BEYOND_ROUNDING.items() for name in names.split()}


def tolerance(number: Published) -> float:
    """In the number's own units."""
    return 0.5 * 10.0**-number.decimals + _BY_STATISTIC[number.statistic](number.value)


def matches(number: Published, ours: float) -> bool:
    excess = ours - number.value
    return (excess if number.is_upper_bound else abs(excess)) <= tolerance(number)
