"""What can be chosen about a synthetic market."""

from dataclasses import dataclass
from numbers import Integral, Real

from capaxis.errors import InputError

LAYOUTS = ("legacy", "ciz")
FILE_FORMATS = ("csv", "csv.gz", "parquet")


@dataclass(frozen=True)
class MarketOptions:
    """The same options give the same market, and more ``years`` only extend it.

    Attributes
    ----------
    stocks
        Securities listed on a typical day.
    years, start_year
        The calendar years covered. NASDAQ has no volume before November 1982.
    alpha_bp, alpha_at
        The planted bridge-alpha curve is a tent that peaks at ``alpha_bp`` basis points a year
        where the cumulative cap share is ``alpha_at``.
    delay
        The fraction of each market move that reaches small stocks a day late.
    layout, file_format
        How the stock files are written. Neither changes the market.
    """

    stocks: int = 500
    years: int = 10
    start_year: int = 1980
    alpha_bp: float = 0.0
    alpha_at: float = 0.4
    delay: float = 0.0
    layout: str = "legacy"
    file_format: str = "csv.gz"
    seed: int = 0

    def __post_init__(self) -> None:
        self._require_within("stocks", Integral, 50, 100_000)
        self._require_within("start_year", Integral, 1926, 2099)
        self._require_within("years", Integral, 1, 2100 - self.start_year)
        self._require_within("alpha_bp", Real, -1000, 1000)
        self._require_within("alpha_at", Real, 0.05, 0.95)
        self._require_within("delay", Real, 0, 1)
        self._require_within("seed", Integral, 0, 2**63 - 1)
        self._require_among("layout", LAYOUTS)
        self._require_among("file_format", FILE_FORMATS)

    def _require_within(self, name: str, kind: type, low: float, high: float) -> None:
        value = getattr(self, name)
        if not (isinstance(value, kind) and low <= getattr(self, name) <= high):
            number = "a whole number" if kind is Integral else "a number"
            raise InputError(
                f"Cannot simulate a market with {name} = {value!r}. "
                f"Give {number} from {low} to {high}."
            )

    def _require_among(self, name: str, choices: tuple[str, ...]) -> None:
        if (value := getattr(self, name)) not in choices:
            raise InputError(
                f"Cannot simulate a market with {name} = {value!r}. "
                f"Choose one of {', '.join(choices)}."
            )
