"""The factors that one call can use: the warehouse's, and those of ``--factors``."""

import logging
import shlex
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.study.models import (
    MARKET_NAMES,
    PANEL_MODELS,
    PANEL_PROVIDER,
    PUBLISHERS,
    Factor,
    Model,
    built_in_models,
)
from capaxis._analyses.study.options import FREQUENCIES
from capaxis._analyses.study.source import FalseReturn
from capaxis._analyses.wording import listed, listed_briefly, suggestion
from capaxis._store.sorts import REGIONS, US, regional_provider
from capaxis.errors import InputError

log = logging.getLogger("capaxis")

FILE_PROVIDER = "file"
FRENCH_LIBRARY = "Kenneth French's Data Library"
PROVIDER_FILES = {
    "ff3": f"F-F_Research_Data_Factors, from {FRENCH_LIBRARY}",
    "ff5": f"F-F_Research_Data_5_Factors_2x3, from {FRENCH_LIBRARY}",
    "mom": f"F-F_Momentum_Factor, from {FRENCH_LIBRARY}",
    "q5": "q5_factors, from global-q.org",
    "jkp": "the US factors, from Global Factor Data at jkpfactors.com",
}
HOW_TO_LOAD = "Run `capaxis load` on it, or `capaxis fetch factors`, and then `capaxis build`."


@dataclass(frozen=True)
class PanelFactors:
    """What is known of the provider `panel`, where the build made it from the stock data."""

    false_returns: Sequence[FalseReturn]
    has_rate: bool
    """Whether it is settled which risk-free rate the market factor is in excess of."""


class FactorLibrary:
    """Factor returns by name. A stored series is read once, when it is first asked for."""

    def __init__(
        self,
        region: str = US,
        *,
        stored: Iterable[tuple[Factor, str]] = (),
        read: Callable[[Sequence[Factor], str], pd.DataFrame] = lambda *_: pd.DataFrame(),
        themes: Collection[Factor] = (),
        panel: PanelFactors | None = None,
    ) -> None:
        """``stored`` has each factor and frequency whose rows ``read`` gives, for `add`."""
        self._region, self._read, self.themes, self.panel = region, read, themes, panel
        self._loaded = dict.fromkeys(stored)
        self._series: dict[tuple[Factor, str], pd.Series] = {}

    def factors(self, frequency: str | None = None) -> list[Factor]:
        """Those that exist at the frequency, or at either."""
        return list(dict.fromkeys(f for f, own in self._loaded if frequency in (None, own)))

    def has(self, factors: Sequence[Factor], frequency: str) -> bool:
        return all((factor, frequency) in self._loaded for factor in factors)

    def built_in_models(self, frequency: str) -> tuple[Model, ...]:
        return tuple(m for m in built_in_models(self._region) if self.has(m.factors, frequency))

    def default_models(self, frequency: str) -> tuple[Model, ...]:
        """The built-in models that are loaded, or else those made from the stock data."""
        built_in = self.built_in_models(frequency)
        if built_in or not self.panel or self._region != US:
            return built_in
        models = [model for model in PANEL_MODELS if self.has(model.factors, frequency)]
        n_dates = {
            model: min(map(len, self.returns(model.factors, frequency).values()))
            for model in models
        }
        # Momentum needs a year of returns first, and the models of one call share their dates.
        models = [model for model in models if 4 * n_dates[model] >= max(n_dates.values())]
        if PANEL_MODELS[-1] not in models:
            log.info("The momentum model is left out: its factor needs 12 earlier months of data.")
        return tuple(models)

    def market_factor(self, model: Model, market: pd.Series, frequency: str) -> Factor:
        """The model's factor that is named as a market, or else the one that moves most with it."""
        for name in MARKET_NAMES:
            if named := [factor for factor in model.factors if factor.name == name]:
                return named[0]
        returns = self.returns(model.factors, frequency)
        both = pd.concat([market, *returns.values()], axis=1, ignore_index=True, sort=False)
        return list(returns)[int(both.corr()[0].iloc[1:].fillna(-1).argmax())]

    def risk_free(self, market: Factor, frequency: str) -> Factor | None:
        """The rate that a market factor is in excess of. No other provider's ever stands in.

        French's momentum file and Global Factor Data have no rate, but are known to use his.
        """
        providers = [market.provider]
        if market.provider in PUBLISHERS:
            providers += [regional_provider(p, self._region) for p in ("ff3", "ff5")] + ["q5"]
        rates = (Factor(provider, "rf") for provider in providers)
        return next((rate for rate in rates if self.has([rate], frequency)), None)

    def no_models(self, frequency: str | None) -> InputError:
        start = (
            f"Start with {PROVIDER_FILES['ff3']}. {HOW_TO_LOAD}"
            if self._region == US
            else f"Run `capaxis fetch factors --region {self._region}`, and then `capaxis build`."
        )
        where = "" if self._region == US else f" for {REGIONS[self._region]}"
        return InputError(
            f"No built-in model has its {frequency + ' ' if frequency else ''}factors loaded"
            f"{where}. {start} Or name a model of your own with --model."
        )

    def returns(self, factors: Sequence[Factor], frequency: str) -> dict[Factor, pd.Series]:
        """Each factor's whole history, as fractions by date."""
        for factor in factors:
            if not self.has([factor], frequency):
                raise InputError(self._why_missing(factor, frequency))
        if self.panel and not self.panel.has_rate and PANEL_MODELS[0].factors[0] in factors:
            raise self._no_rate()
        if unread := [factor for factor in factors if (factor, frequency) not in self._series]:
            self.add(self._read(unread, frequency))
        return {factor: self._series[factor, frequency] for factor in factors}

    def add(self, rows: pd.DataFrame) -> None:
        """Rows of ``provider, factor, frequency, date, ret``."""
        returns = pd.Series(rows["ret"].to_numpy(), pd.DatetimeIndex(rows["date"]).as_unit("us"))
        groups = rows.groupby(["provider", "factor", "frequency"]).indices
        for (provider, name, frequency), positions in groups.items():
            key = Factor(provider, name), frequency
            self._series[key] = returns.iloc[positions].dropna().sort_index()
            self._loaded[key] = None

    def _no_rate(self) -> InputError:
        rates = sorted({f.provider for f in self.factors() if f.name == "rf"} - {FILE_PROVIDER})
        loaded = (
            f"`capaxis settings risk_free={shlex.quote(rates[0])}` for that provider's rate, if it "
            f"is in the stocks' currency ({listed(rates)} {'have' if rates[1:] else 'has'} one)"
            if rates
            else "`capaxis load rates.csv --provider rates --units percent` for a file with a "
            "column rf"
        )
        return InputError(
            "The market factor made from the stocks needs a risk-free rate, since a wrong one "
            f"gives even a true model an alpha. Run {loaded}; or `capaxis settings risk_free=0.02` "
            "for a constant 2% a year; or `capaxis settings risk_free=0`. Then run `capaxis build`."
        )

    def _why_missing(self, factor: Factor, frequency: str) -> str:
        siblings = [f.name for f in self.factors(frequency) if f.provider == factor.provider]
        if factor == PANEL_MODELS[-1].factors[-1] and siblings and self.panel:
            return f"There is no {factor}, which needs 12 earlier months. Load more stock data."
        if siblings:
            return (
                f"{factor.provider} has no {frequency} factor {factor.name!r}."
                f"{suggestion(factor.name, siblings)} It has {listed_briefly(siblings)}."
            )
        message = (
            f"No {frequency} factors of {factor.provider!r} are loaded, and {factor} is needed."
        )
        for other in FREQUENCIES:
            if self.has([factor], other):
                message += f" Its {other} form is here, but one is never made from the other."
        if factor.provider in PROVIDER_FILES:
            file = PROVIDER_FILES[factor.provider]
            return f"{message} Get the {frequency} file: {file}. {HOW_TO_LOAD}"
        if factor.provider in PUBLISHERS:
            region = factor.provider.rpartition("_")[0]
            return f"{message} Run `capaxis fetch factors --region {region}` and `capaxis build`."
        if factor.provider == PANEL_PROVIDER and all(
            f.provider != PANEL_PROVIDER for f in self.factors()
        ):
            return (
                f"{message} To have them made from the stock data, run `capaxis settings "
                "panel_factors=true` and `capaxis build`."
            )
        providers = sorted({known.provider for known in self.factors(frequency)})
        return (
            f"{message} Give a {frequency} file with `--factors FILE`, whose provider is `file`, "
            "or run `capaxis load FILE --provider NAME` and `capaxis build`."
            + (f" The {frequency} providers here are {listed(providers)}." if providers else "")
        )
