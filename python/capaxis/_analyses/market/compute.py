"""Regress the whole market on each model, and set it beside the providers' markets."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import stacked
from capaxis._analyses.sources.opening import in_stocks, open_study, size_of
from capaxis._analyses.sources.signals import SignalSource
from capaxis._analyses.study.models import Factor
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.source import Source
from capaxis._analyses.study.study import Study
from capaxis._doubts import Doubt, Severity
from capaxis._stats.factor_map import pearson
from capaxis._store.database import Database
from capaxis._store.sorts import SIZE, US, regional_provider
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class MarketChecks(Numbers):
    """The checks of a bridge's market.

    Attributes
    ----------
    markets : those that were regressed, by name. The bridge's own is last.
    pairs : the first market's total return, ``own``, beside each provider's, ``theirs``.
    covered : the share of the universe's cap that has a value of the axis, unless that is size.
    """

    markets: dict[str, Source]
    comparison: pd.DataFrame
    pairs: dict[str, pd.DataFrame]
    coverage: pd.DataFrame
    covered: pd.Series | None
    audits: pd.DataFrame
    sample: Sample


def market(database: Database, selection: Selection, inference: Inference) -> MarketChecks:
    study = open_study(database, selection, inference)
    sample, stocks = study.sample, in_stocks(study.source)
    markets = _markets(study.source)
    studies = {name: _at_each_frequency(study.of(own)) for name, own in markets.items()}
    records = [
        each.gate_over(selection.period).records.assign(market=name)
        for name, own in studies.items()
        for each in own
    ]
    if all(frame.empty for frame in records):
        raise InputError(
            "The market check has too few dates on which the bridge, the factors and their "
            "risk-free rate all exist. Widen the dates, or load factors that cover them."
        )
    table = stacked([frame for frame in records if len(frame)], first=["market", "model"])
    name, compared = next(iter(markets.items()))
    pairs = _beside_providers(study.of(compared))
    comparison = _comparison(name, pairs).assign(frequency=study.source.frequency)
    covered = study.source.coverage(sample.period)
    lacks = "cMKT needs the monthly schedule, which the last build left out."
    no_cmkt = [Doubt("no_cmkt", Severity.NOTE, lacks)] * bool(stocks and "cMKT" not in markets)
    return MarketChecks(
        table=table.merge(comparison.drop(columns=["n_obs", "r2"]), how="left"),
        markets=markets,
        comparison=comparison,
        pairs=pairs,
        coverage=_universe_coverage(database, sample.period) if stocks else pd.DataFrame(),
        covered=None if covered is None else covered["cap_covered"],
        audits=_audits(
            database, sample.period, None if isinstance(stocks, SignalSource) else stocks
        ),
        sample=sample,
        # The gate is this result's first finding, and there is no curve to have a verdict on.
        basis=Basis.of(study, also=no_cmkt, without=("market_gate", "short_sample")),
    )


def _markets(source: Source) -> dict[str, Source]:
    """The paper's cMKT is the whole universe, formed every month. The bridge's own comes last."""
    if not (stocks := in_stocks(source)):
        return {source.name: source}
    cmkt = size_of(stocks).under("monthly")
    own = f"{source.schedule}{f' by {source.axis}' * (source.axis != SIZE)}"
    markets: dict[str, Source] = {"cMKT": cmkt} if cmkt.exists else {}
    return markets if source == cmkt else markets | {own: source}


def _at_each_frequency(study: Study) -> list[Study]:
    """Both, unless one was asked for. --hac-lags counts the periods of the main one only."""
    selection, main = study.selection, study.source.frequency
    frequencies = [selection.frequency] if selection.frequency else study.source.frequencies
    studies = (study.at(frequency, selection.aggregation) for frequency in frequencies)
    return [s if s.source.frequency == main else replace(s, inference=Inference()) for s in studies]


def _universe_coverage(database: Database, period: Period) -> pd.DataFrame:
    return database.frame(
        "from universe_coverage where month_end between ? and ? order by month_end",
        period.bounds("monthly"),
    )


def _audits(database: Database, period: Period, stocks: Source | None) -> pd.DataFrame:
    return database.frame(
        """
        select
            schedule,
            axis,
            max(abs(weight_residual)) as max_weight_residual,
            max(abs(recombination_residual)) as max_recombination_residual,
            min(min_share_excess) as min_share_excess,
            avg(mean_share_excess) as mean_share_excess,
            max(max_share_excess) as max_share_excess
        from audit.bridge_identities
        where schedule = ? and axis = ? and date between ? and ?
        group by schedule, axis
        """,
        [stocks and stocks.schedule, stocks and stocks.axis, period.first, period.last],
    )


def _beside_providers(study: Study) -> dict[str, pd.DataFrame]:
    """Total returns, ``own`` and ``theirs``, for French's market in the region and for q5's."""
    library, frequency, region = study.library, study.source.frequency, study.source.region
    own = study.gate_over(study.selection.period).fit.market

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
