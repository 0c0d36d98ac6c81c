"""Choose the market to add factors to, and the candidates to add."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.records import groups
from capaxis._analyses.study.factors import FILE_PROVIDER, HOW_TO_LOAD, PROVIDER_FILES
from capaxis._analyses.study.models import (
    MARKET_NAMES,
    PUBLISHERS,
    SIGNAL_PROVIDER,
    Factor,
    Model,
    built_in_models,
    parse_models,
)
from capaxis._analyses.study.options import FREQUENCIES
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.sample import Sample, min_observations
from capaxis._analyses.study.study import Study
from capaxis._analyses.wording import date_range, listed, listed_briefly, suggestion
from capaxis._doubts import Doubt, Severity
from capaxis._stats.regression import CollinearError, Design
from capaxis._store.sorts import US, regional_provider
from capaxis._text import counted
from capaxis.errors import InputError

_REASONS_SHOWN = 10


@dataclass(frozen=True)
class Benchmark:
    """A market factor, and the size factor that goes with it, if there is one."""

    market: Factor
    size: Factor | None

    @property
    def factors(self) -> tuple[Factor, ...]:
        return (self.market, self.size) if self.size else (self.market,)


def benchmark_of(study: Study, asked: str | None) -> Benchmark:
    """By default the market is French's, unless every model has a market of the user's own."""
    library, source = study.library, study.source
    market = built_in_models(source.region)[0].factors[0]
    if asked is not None:
        (model,) = parse_models([asked], library.factors(), source.region)
        if len(model.factors) != 1:
            raise InputError(f"--market {asked} is not one factor. Name one, such as {market}.")
        (market,) = model.factors
    elif study.models:
        returns = source.market(study.selection.period)
        own = [library.market_factor(model, returns, source.frequency) for model in study.models]
        is_published = any(factor.provider in PUBLISHERS for factor in own)
        market = market if is_published and library.has([market], source.frequency) else own[0]
    sizes = (Factor(market.provider, name) for name in ("smb", "me"))
    return Benchmark(market, next((f for f in sizes if library.has([f], source.frequency)), None))


def candidates_of(
    study: Study, market: Factor, providers: Sequence[str], with_themes: bool
) -> list[Factor]:
    frequency, library = study.source.frequency, study.library
    loaded = library.factors(frequency)
    known = sorted({factor.provider for factor in loaded})
    for provider in providers:
        if provider.lower() not in known:
            file = PROVIDER_FILES.get(provider.lower())
            raise InputError(
                f"No {frequency} factors of {provider!r} are loaded.{suggestion(provider, known)} "
                + (f"Get {file}. {HOW_TO_LOAD}" if file else f"There are {listed(known)}.")
            )
    chosen = [*map(str.lower, providers or _usual_providers(study, market)), FILE_PROVIDER]
    ff3, ff5 = (regional_provider(provider, study.source.region) for provider in ("ff3", "ff5"))
    candidates = [
        factor
        for factor in loaded
        if factor.provider in chosen
        and factor.name not in ("rf", *MARKET_NAMES)
        and factor != market
        and (with_themes or factor not in library.themes)
        # The paper counts French's HML once, but both of his SMBs.
        and not (factor == Factor(ff5, "hml") and ff3 in chosen and ff3 in known)
    ]
    if not candidates:
        names = [provider for provider in known if provider in chosen]
        raise InputError(
            f"{listed(names)} has no candidate but a market or themes. Add --themes, name another "
            "--provider, or give your own factors with --factors."
        )
    return sorted(candidates, key=lambda factor: chosen.index(factor.provider))


def _usual_providers(study: Study, market: Factor) -> list[str]:
    """The paper's, for a published market. For a market of the user's own, the user's own."""
    region = study.source.region
    if market.provider not in PUBLISHERS:
        own = {factor.provider for factor in study.library.factors()} - {
            *PUBLISHERS,
            SIGNAL_PROVIDER,
        }
        return sorted(own, key=lambda provider: (provider != market.provider, provider))
    french = [regional_provider(provider, region) for provider in ("ff3", "ff5", "mom")]
    return [*french, *["q5", "jkp"] * (region == US)]


def why_unusable(sample: Sample, base: Model, series: pd.Series) -> str | None:
    """``series`` is a candidate's returns on the sample's dates."""
    frequency = sample.source.frequency
    missing = series.index[series.isna()]
    if len(missing):
        dates = date_range(missing, frequency)
        return f"lacks {counted(len(missing), FREQUENCIES[frequency].unit)}, {dates}"
    try:
        Design(np.column_stack([sample.matrix(base.factors), series]))
    except CollinearError as error:
        return f"collinear with {base.name}" if len(error.columns) > 1 else "constant"
    return None


def left_out_doubts(study: Study, sample: Sample, left_out: pd.DataFrame) -> list[Doubt]:
    """The user's own factors come first, by name, with the dates that would bring them in."""
    is_own = ~left_out["provider"].isin(PUBLISHERS)
    doubts = []
    for whose, rows in (("of your own", left_out[is_own]), ("", left_out[~is_own])):
        if rows.empty:
            continue
        reasons = [
            f"{listed_briefly(own['provider'] + '.' + own['factor'])} "
            f"({'each ' * (len(own) > 1)}{reason})"
            for reason, own in groups(rows, "reason")
        ]
        reasons[_REASONS_SHOWN:] = ["and others"] * (len(reasons) > _REASONS_SHOWN)
        count = f"{counted(len(rows), 'candidate')} {whose}".strip()
        advice = _dates_that_cover(study, sample, rows) if whose else ""
        short = f"The scan leaves out {count}: {'; '.join(reasons)}.{advice}"
        doubts.append(Doubt("left_out", Severity.WARNING if whose else Severity.NOTE, short))
    return doubts


def _dates_that_cover(study: Study, sample: Sample, left_out: pd.DataFrame) -> str:
    factor, frequency = Factor(*left_out.iloc[0][["provider", "factor"]]), sample.source.frequency
    shared = sample.dates.intersection(study.library.returns([factor], frequency)[factor].index)
    if not min_observations(len(sample.factors) + 2) <= len(shared) < sample.n_obs:
        return ""
    if len(Period.spanning(shared, frequency).holds(sample.dates, frequency)) > len(shared):
        return f" To scan {factor}, fill in the dates that it lacks."
    first, last = (date_range(shared[[end]], frequency) for end in (0, -1))
    return f" To scan {factor}, use --start {first} --end {last}."


def absent_library(study: Study, market: Factor, providers: Sequence[str]) -> list[Doubt]:
    library = study.library
    loaded = {
        f.provider for f in library.factors(study.source.frequency) if f not in library.themes
    }
    if providers or "jkp" in loaded or "jkp" not in _usual_providers(study, market):
        return []
    text = f"Most of the paper's candidates are not loaded: {PROVIDER_FILES['jkp']}."
    return [Doubt("absent_library", Severity.WARNING, text, HOW_TO_LOAD)]
