"""Summaries of an alpha curve over its grid (paper, section 3.3)."""

from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array

NORMS = ("IAE", "ISE", "SUP")
"""The nonlinear functionals, in the order that `norms` gives them."""


@dataclass(frozen=True)
class Functionals:
    sa: float
    iae: float
    ise: float
    sup: float
    sup_at: float  # the lowest p at which SUP is reached

    @property
    def coherence(self) -> float:
        """|SA| / IAE: 1 for a curve of one sign, and NaN for a zero curve."""
        return min(abs(self.sa) / self.iae, 1.0) if self.iae > 0 else np.nan


def summarize(curve: Array, grid: Array) -> Functionals:
    """The functionals of one curve (L,) on an ascending grid (L,)."""
    weights = trapezoid_weights(grid)
    iae, ise, sup = norms(curve, weights).tolist()
    # Grid points that share a prefix have one alpha, up to the rounding of a matrix product.
    first_peak = np.argmax(np.abs(curve) >= sup * (1 - 1e-10))
    return Functionals(float(weights @ curve), iae, ise, sup, float(grid[first_peak]))


def trapezoid_weights(grid: Array) -> Array:
    """The a_l for which sum_l a_l f(p_l) is the trapezoid rule."""
    half_steps = np.diff(grid) / 2
    return np.asarray(np.append(half_steps, 0.0) + np.append(0.0, half_steps))


def norms(curves: Array, weights: Array) -> Array:
    """IAE, ISE and SUP (..., 3) of curves (..., L)."""
    size = np.abs(curves)
    iae, sup = size @ weights, size.max(axis=-1)
    size *= size
    return np.stack([iae, size @ weights, sup], axis=-1)
