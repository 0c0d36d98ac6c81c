"""Who is listed. Each stock has a slot, which a new listing takes over after it delists."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]

NYSE, AMEX, NASDAQ = 1, 2, 3  # CRSP's exchange codes
TRAITS = ("value", "profitability", "investment", "growth")
N_SIGNALS = 16

_FIRST_PERMNO = 900_001  # above every real one
_SLOT = np.dtype(
    [
        ("permno", "i8"),
        ("share_code", "i8"),
        ("exchange", "i8"),
        ("price", "f8"),
        ("shares", "f8"),  # thousands
        ("beta", "f8"),
        ("dividend_yield", "f8"),  # a year
        ("turnover", "f8"),  # of shares, a day
        ("traits", "f8", len(TRAITS)),
        ("signal_noise", "f8", N_SIGNALS),
        ("momentum", "f8"),
        ("formation_cap", "f8"),  # at the last July; zero for a later listing
    ]
)


def percentile(values: Floats) -> Floats:
    """Near 0 for the lowest value, and near 1 for the highest."""
    return (np.argsort(np.argsort(values)) + 0.5) / values.size


class Stocks:
    """``slots`` is a record array with one stock's state in each record."""

    def __init__(self, count: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._next_permno = _FIRST_PERMNO
        # Lognormal caps in thousands of dollars, ascending. Trimming the extreme quantiles keeps
        # the largest stock near 5% of a market of 500.
        self._typical_caps = 1e5 * np.exp(2 * ndtri((np.arange(count) + 2.5) / (count + 4)))
        self.slots = np.zeros(count, _SLOT).view(np.recarray)
        self._fill(np.arange(count), rng.permutation(count), market_level=1.0)

    @property
    def caps(self) -> Floats:
        """In thousands of dollars."""
        return np.asarray(self.slots.price * self.slots.shares)

    @property
    def is_common(self) -> Flags:
        return np.isin(self.slots.share_code, (10, 11))

    def replace(self, has_left: Flags) -> None:
        """List new stocks, none of them large, in the slots of those that have left."""
        ranks = self._rng.integers(int(0.8 * has_left.size), size=has_left.sum())
        self._fill(np.flatnonzero(has_left), ranks, self._market_level())

    def issue_and_split(self) -> None:
        """Change share counts, which moves no return.

        Issues and buy-backs take each cap halfway to the typical one for its rank, so that decades
        of random returns leave the market as concentrated as it began. Buy-backs prevail, so that
        caps stay of a real size. Splits keep prices ordinary.
        """
        caps = self.caps
        typical = 0.87 * self._market_level() * self._typical_caps[np.argsort(np.argsort(caps))]
        price = self.slots.price
        self.slots.price = np.select([price > 120, price < 3], [price / 3, price * 10], price)
        self.slots.shares = np.ceil(np.sqrt(caps * typical) / self.slots.price)

    def _market_level(self) -> float:
        return float(self.caps.sum() / self._typical_caps.sum())

    def _fill(self, where: Integers, size_ranks: Integers, market_level: float) -> None:
        rng, count = self._rng, where.size
        size = (size_ranks + 0.5) / len(self.slots)
        new = np.zeros(count, _SLOT).view(np.recarray)
        new.permno = self._next_permno + np.arange(count)
        # One in twelve is a foreign company, a fund or a REIT.
        new.share_code = rng.choice([10, 11, 12, 14, 18], count, p=[0.1, 0.82, 0.03, 0.03, 0.02])
        elsewhere = rng.choice([AMEX, NASDAQ], count, p=[0.25, 0.75])
        new.exchange = np.where(rng.random(count) < 0.15 + 0.7 * size**2, NYSE, elsewhere)
        new.price = rng.lognormal(2 + 2 * size, 0.3)
        new.shares = np.ceil(market_level * self._typical_caps[size_ranks] / new.price)
        new.beta = rng.normal(1, 0.2, count)
        new.dividend_yield = rng.uniform(0.01, 0.05, count) * (rng.random(count) < 0.3 + 0.6 * size)
        new.turnover = rng.lognormal(np.log(0.003), 0.6, count)
        new.traits = rng.standard_normal((count, len(TRAITS)))
        new.signal_noise = rng.standard_normal((count, N_SIGNALS))
        self.slots[where] = new
        self._next_permno += count
