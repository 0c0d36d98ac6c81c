"""The factors that one call can use: the warehouse's, and those of ``--factors``."""

import logging
import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from capaxis._analyses.study.models import (
    MARKET_NAMES,
    PANEL_MODELS,
    PANEL_PROVIDER,
    PUBLISHERS,
    SIGNAL_PROVIDER,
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


@dataclass(eq=False)
class FactorLibrary:
    """Factor returns by name. A stored series is read once, when it is first asked for.

    Attributes
    ----------
    loaded : each factor and frequency that there is, in order.
    read : gives stored factors' rows, for `add`.
    form : gives the factor of a signal, under a schedule and at a frequency.
    from_stocks : the providers whose factors are made from the stocks, with the false returns that
        they hold.
    needs_rate : whether the panel's market factor still lacks a risk-free rate.
    """

    region: str = US
    loaded: dict[tuple[Factor, str], None] = field(default_factory=dict)
    read: Callable[[Sequence[Factor], str], pd.DataFrame] = lambda *_: pd.DataFrame()
    form: Callable[[str, str | None, str], pd.Series] | None = None
    schedule: str | None = None
    themes: Collection[Factor] = ()
    from_stocks: Mapping[str, Sequence[FalseReturn]] = field(default_factory=dict)
    needs_rate: bool = False
    series: dict[tuple[Factor, str], pd.Series] = field(default_factory=dict)

    @property
    def has_panel(self) -> bool:
        """Whether the provider `panel` is the build's own, and not one that the user loaded."""
        return PANEL_PROVIDER in self.from_stocks

    def factors(self, frequency: str | None = None) -> list[Factor]:
        """Those that exist at the frequency, or at either."""
        return list(dict.fromkeys(f for f, own in self.loaded if frequency in (None, own)))

    def has(self, factors: Sequence[Factor], frequency: str) -> bool:
        return all((factor, frequency) in self.loaded for factor in factors)

    def built_in_models(self, frequency: str) -> tuple[Model, ...]:
        return tuple(m for m in built_in_models(self.region) if self.has(m.factors, frequency))

    def default_models(self, frequency: str) -> tuple[Model, ...]:
        """The built-in models that are loaded, or else those made from the stock data."""
        built_in = self.built_in_models(frequency)
        if built_in or not self.has_panel or self.region != US:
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
            providers += [regional_provider(p, self.region) for p in ("ff3", "ff5")] + ["q5"]
        rates = (Factor(provider, "rf") for provider in providers)
        return next((rate for rate in rates if self.has([rate], frequency)), None)

    def no_models(self, frequency: str | None) -> InputError:
        start = (
            f"Start with {PROVIDER_FILES['ff3']}. {HOW_TO_LOAD}"
            if self.region == US
            else f"Run `capaxis fetch factors --region {self.region}`, and then `capaxis build`."
        )
        where = "" if self.region == US else f" for {REGIONS[self.region]}"
        return InputError(
            f"No built-in model has its {frequency + ' ' if frequency else ''}factors loaded"
            f"{where}. {start} Or name a model of your own with --model."
        )

    def returns(self, factors: Sequence[Factor], frequency: str) -> dict[Factor, pd.Series]:
        """Each factor's whole history, as fractions by date."""
        for factor in factors:
            if not self.has([factor], frequency):
                raise InputError(self._why_missing(factor, frequency))
        if self.needs_rate and PANEL_MODELS[0].factors[0] in factors:
            raise self._no_rate()
        formed = {
            factor: self.form(factor.name, self.schedule, frequency)
            for factor in factors
            if self.form and factor.provider == SIGNAL_PROVIDER
        }
        if unread := [f for f in factors if f not in formed and (f, frequency) not in self.series]:
            self.add(self.read(unread, frequency))
        return {f: formed[f] if f in formed else self.series[f, frequency] for f in factors}

    def add(self, rows: pd.DataFrame) -> None:
        """Rows of ``provider, factor, frequency, date, ret``."""
        returns = pd.Series(rows["ret"].to_numpy(), pd.DatetimeIndex(rows["date"]).as_unit("us"))
        groups = rows.groupby(["provider", "factor", "frequency"]).indices
        for (provider, name, frequency), positions in groups.items():
            key = Factor(provider, name), frequency
            self.series[key] = returns.iloc[positions].dropna().sort_index()
            self.loaded[key] = None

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
        if factor == PANEL_MODELS[-1].factors[-1] and siblings and self.has_panel:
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
        if factor.provider == SIGNAL_PROVIDER and not self.form:
            return f"{factor} is made from a signal. Give its file with --signals."
        providers = sorted({known.provider for known in self.factors(frequency)})
        return (
            f"{message} Give a {frequency} file with `--factors FILE`, whose provider is `file`, "
            "or run `capaxis load FILE --provider NAME` and `capaxis build`."
            + (f" The {frequency} providers here are {listed(providers)}." if providers else "")
        )
