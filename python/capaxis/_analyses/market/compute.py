"""Regress the whole market on each model, and set it beside the providers' markets."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.curves import stacked
from capaxis._analyses.gate import Gate, market_gate, market_sample
from capaxis._analyses.inputs.caveats import data_caveats
from capaxis._analyses.inputs.models import Factor
from capaxis._analyses.inputs.options import FREQUENCIES, Inference, Selection
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, open_study
from capaxis._analyses.layout import Numbers
from capaxis._analyses.sources.base import StoredSource
from capaxis._stats.factor_map import pearson
from capaxis._store.database import Database
from capaxis._store.sorts import US, regional_provider
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class MarketChecks(Numbers):
    """The checks of a bridge's market.

    Attributes
    ----------
    markets : those that were regressed, by name. The bridge's own is last, and ``gate`` is its.
    pairs : the first market's total return, ``own``, beside each provider's, ``theirs``.
    covered : the share of the universe's cap that has a value of the axis, if not all of it does.
    """

    markets: dict[str, StoredSource]
    gate: Gate
    comparison: pd.DataFrame
    pairs: dict[str, pd.DataFrame]
    coverage: pd.DataFrame
    covered: pd.Series | None
    audits: pd.DataFrame
    sample: Sample


def market(database: Database, selection: Selection, inference: Inference) -> MarketChecks:
    study = open_study(database, selection)
    sample, source = study.sample(), study.source
    markets = source.markets()
    gates = {name: _at_each_frequency(study.of(own), inference) for name, own in markets.items()}
    records = [gate.records.assign(market=name) for name, gate in gates.items()]
    name, compared = next(iter(markets.items()))
    pairs = _beside_providers(study.of(compared))
    comparison = _comparison(name, pairs).assign(frequency=source.frequency)
    table = stacked(records, first=["market", "model"])
    own_gate = list(gates.values())[-1]
    return MarketChecks(
        table=table.merge(comparison.drop(columns=["n_obs", "r2"]), how="left"),
        markets=markets,
        gate=own_gate,
        comparison=comparison,
        pairs=pairs,
        coverage=source.universe_coverage(sample.period),
        covered=source.axis_coverage(sample.period),
        audits=source.audits(sample.period),
        sample=sample,
        warnings=[
            *own_gate.warnings,
            *data_caveats(source, sample.period),
            *source.market_caveats(),
        ],
        provenance=study.provenance(inference, sample),
    )


def _at_each_frequency(study: Study, inference: Inference) -> Gate:
    """Both frequencies' regressions, unless one was asked for."""
    selection, gates = study.selection, []
    for frequency in [selection.frequency] if selection.frequency else FREQUENCIES:
        at = study.at(frequency, selection.aggregation)
        if at.source.exists():
            # --hac-lags counts the periods of the main frequency, and would not suit the other.
            is_main = frequency == study.source.frequency
            gates.append(market_gate(at, inference if is_main else Inference()))
    records = [gate.records for gate in gates if len(gate.records)]
    if not records:
        raise InputError(
            "The market check has too few dates on which the bridge, the factors and their "
            "risk-free rate all exist. Widen the dates, or load factors that cover them."
        )
    zero_rates = {model: text for gate in gates for model, text in gate.zero_rates.items()}
    return Gate(stacked(records), zero_rates)


def _beside_providers(study: Study) -> dict[str, pd.DataFrame]:
    """Total returns, ``own`` and ``theirs``, for French's market in the region and for q5's."""
    library, frequency, region = study.library, study.source.frequency, study.source.region
    own = market_sample(study).market

    def parts(provider: str) -> list[Factor]:
        return [Factor(provider, "mkt_rf"), Factor(provider, "rf")]

    french = [regional_provider(provider, region) for provider in ("ff3", "ff5")]
    loaded = [provider for provider in french if library.has(parts(provider), frequency)][:1]
    loaded += ["q5"] * (region == US and library.has(parts("q5"), frequency))
    pairs = {}
    for provider in loaded:
        excess, rate = library.returns(parts(provider), frequency).values()
        pair = pd.DataFrame({"own": own, "theirs": excess + rate}).dropna()
        if len(pair):
            pairs[provider] = pair
    return pairs


def _comparison(name: str, pairs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    records = []
    for provider, pair in pairs.items():
        error_bp = (pair["own"] - pair["theirs"]) * 10_000
        correlation = pearson(*pair.to_numpy().T)
        rmse, mae = np.sqrt((error_bp**2).mean()), error_bp.abs().mean()
        records.append((name, provider, len(pair), correlation, correlation**2, rmse, mae))
    fields = ["market", "provider", "n_obs", "correlation", "r2", "rmse_bp", "mae_bp"]
    return pd.DataFrame(records, columns=fields)
