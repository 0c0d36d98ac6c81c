"""Check the universe, the market return and the bridge's identities (paper, 4.1, 4.2 and 4.4)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import stacked
from capaxis._analyses.gate import GATE_RULE, gate_warnings, market_and_factors, market_gate
from capaxis._analyses.inputs.bridges import BridgeKey, has_bridge
from capaxis._analyses.inputs.caveats import axis_coverage, data_caveats
from capaxis._analyses.inputs.models import Factor
from capaxis._analyses.inputs.options import FREQUENCIES, SCHEDULES, Inference, Selection
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, open_study
from capaxis._analyses.wording import listed
from capaxis._render import Chart, Column, Line, Panel, Points, Result, Table
from capaxis._stats.factor_map import pearson
from capaxis._stats.verdict import LONG_SAMPLE_MONTHS, MIN_OBS_FOR_VERDICT
from capaxis._store.database import Database
from capaxis.errors import InputError

_TOLERANCE = 1e-8
_KEPT = {"stocks_kept": "Stocks", "cap_kept": "Market cap", "dollar_volume_kept": "Dollar volume"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MarketResult(Result):
    """The whole-market regressions, with a record for each market, frequency and model."""

    comparison: pd.DataFrame
    """cMKT's total return beside each provider's market: correlation, R², RMSE and MAE."""
    audits: pd.DataFrame
    """The bridge's largest identity residuals, and its realized share less p."""


def market(database: Database, selection: Selection, inference: Inference) -> MarketResult:
    study = open_study(database, selection)
    sample, key = study.sample(), study.key
    markets = _markets(study)
    table = _regressions(study, markets, inference)
    name, compared = next(iter(markets.items()))
    pairs = _beside_providers(study, compared)
    comparison = _comparison(name, pairs).assign(frequency=key.frequency)
    table = table.merge(comparison.drop(columns=["n_obs", "r2"]), how="left")
    own = table[table["market"] == list(markets)[-1]]
    coverage = _coverage(database, key, sample.period)
    audits = _audits(database, key, sample.period)
    warnings = [*data_caveats(database, key, sample.period), *gate_warnings(own, key)]
    if not key.is_public and "cMKT" not in markets:
        warnings.append("cMKT needs the monthly schedule, which the last build left out.")
    exhibits: list[Table | Chart] = [_gate_table(table, sample)]
    if pairs:
        exhibits += [_comparison_table(comparison), _scatter(name, pairs, key)]
    if not key.is_public:
        exhibits += [*_coverage_exhibits(coverage), _audit_table(audits, key)]
    return MarketResult(
        table=table,
        comparison=comparison,
        audits=audits,
        findings=tuple(_findings(study, sample, own, comparison, coverage)),
        warnings=tuple(warnings),
        provenance=study.provenance(inference, sample),
        exhibits=tuple(exhibits),
    )


def _markets(study: Study) -> dict[str, BridgeKey]:
    """cMKT if it is built, and last the bridge's own market, which may be the same."""
    key = study.key
    if key.is_public:
        return {"public-deciles": key}
    cmkt = replace(key, axis="market_cap", schedule="monthly", bridge="stocks")
    markets = {"cMKT": cmkt} if has_bridge(study.database, cmkt) else {}
    own_name = f"{key.schedule}{f' by {key.axis}' if key.has_own_axis else ''}"
    return markets if key == cmkt else markets | {own_name: key}


def _regressions(study: Study, markets: dict[str, BridgeKey], inference: Inference) -> pd.DataFrame:
    """Each market at both frequencies, unless one was asked for."""
    selection = study.selection
    gates = []
    for name, key in markets.items():
        for frequency in [selection.frequency] if selection.frequency else FREQUENCIES:
            at = key.at(frequency, selection.aggregation or "sum")
            # --hac-lags counts the periods of the main frequency, and would not suit the other.
            gate = market_gate(study, at, inference if frequency == key.frequency else Inference())
            gates += [gate.assign(market=name)] if len(gate) else []
    if not gates:
        raise InputError(
            "The market check needs a risk-free rate on the bridge's dates, and none is loaded. "
            "Run `capaxis fetch factors`, or load French's three-factor file; then `capaxis build`."
        )
    return stacked(gates, first=["market", "model"])


def _beside_providers(study: Study, key: BridgeKey) -> dict[str, pd.DataFrame]:
    """Total returns, ``own`` and ``theirs``, for French's market and for q5's."""
    own, _, _ = market_and_factors(study, key)
    present = [
        provider
        for provider in ("ff3", "ff5", "q5")
        if study.library.has([Factor(provider, "mkt_rf"), Factor(provider, "rf")], key.frequency)
    ]
    pairs = {}
    for provider in (p for p in present if p != "ff5" or "ff3" not in present):
        parts = [Factor(provider, "mkt_rf"), Factor(provider, "rf")]
        excess, rate = study.library.returns(parts, key.frequency).values()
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


def _coverage(database: Database, key: BridgeKey, period: Period) -> pd.DataFrame:
    return database.frame(
        "select * from universe_coverage where month_end between ? and ? and not ? "
        "order by month_end",
        [*period.bounds("monthly"), key.is_public],
    )


def _audits(database: Database, key: BridgeKey, period: Period) -> pd.DataFrame:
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
        where schedule = ? and axis = ? and date between ? and ? and not ?
        group by schedule, axis
        """,
        [key.schedule, key.axis, period.first, period.last, key.is_public],
    )


def _findings(
    study: Study,
    sample: Sample,
    own: pd.DataFrame,
    comparison: pd.DataFrame,
    coverage: pd.DataFrame,
) -> list[str]:
    findings = [_gate_finding(own)]
    findings += [
        f"The return of {_in_words(row.market)} has a correlation of {row.correlation:.6f} with "
        f"that of {row.provider}'s market."
        for row in comparison[:1].dropna().itertuples()
    ]
    if len(coverage):
        findings.append(
            f"The universe keeps {coverage['stocks_kept'].mean():.1%} of stocks and "
            f"{coverage['cap_kept'].mean():.2%} of market cap, on average."
        )
    if study.key.has_own_axis:
        covered = axis_coverage(study.database, study.key, sample.period)
        findings.append(
            f"Members with a value of {study.key.axis} hold {covered.mean():.1%} of the universe's "
            f"cap on average, and never under {covered.min():.1%}."
        )
    return findings


def _gate_finding(own: pd.DataFrame) -> str:
    """A model that fails at one frequency fails."""
    outcomes: dict[str, list[str]] = {"fails": [], "passes": [], "has no verdict": []}
    for model, rows in show.groups(own, "model"):
        verdicts = rows["passes_gate"].dropna()
        outcome = "has no verdict" if verdicts.empty else "passes" if verdicts.all() else "fails"
        outcomes[outcome].append(model)
    clauses = [f"{verb} for {listed(models)}" for verb, models in outcomes.items() if models]
    finding = f"The gate for the bridge's own market {'; it '.join(clauses or ['has no verdict'])}."
    if clauses and not outcomes["has no verdict"]:
        return finding
    return f"{finding} A pass needs daily returns and {MIN_OBS_FOR_VERDICT} observations."


def _in_words(name: str) -> str:
    return {"cMKT": name, "public-deciles": "the deciles' market"}.get(name, f"the {name} market")


def _gate_table(table: pd.DataFrame, sample: Sample) -> Table:
    key = sample.key
    own = f"The bridge's own market ({key.describe(with_frequency=False)})"
    panel = table["market"].map(lambda name: name if name == "cMKT" else own)
    return Table(
        "market_gate",
        "The whole market's excess return, regressed on each model",
        table.assign(panel=panel + ", " + table["frequency"]),
        (
            show.MODEL,
            show.OBSERVATIONS,
            Column("alpha_bp", "Alpha (bp a year)", ",.2f"),
            Column("t", "t", ".2f", tex="$t$"),
            Column("p", "p", "p", tex="$p$"),
            Column("p_small", "Small-sample p", "p"),
            Column("r2", "R²", ".6f", tex="$R^2$"),
            Column("passes_gate", "Passes"),
        ),
        notes=(
            *([] if key.is_public else [f"cMKT is the market under {SCHEDULES['monthly']}."]),
            "t and p are Newey-West.",
            f"The gate is passed at {GATE_RULE}, with the small-sample p on under "
            f"{LONG_SAMPLE_MONTHS} months.",
            sample.note,
        ),
        group="panel",
    )


def _comparison_table(comparison: pd.DataFrame) -> Table:
    name = _in_words(comparison["market"].iloc[0])
    return Table(
        "market_comparison",
        f"The total return of {name} beside the providers' markets",
        comparison,
        (
            Column("provider", "Provider"),
            show.OBSERVATIONS,
            Column("correlation", "Correlation", ".6f"),
            Column("r2", "R²", ".6f", tex="$R^2$"),
            Column("rmse_bp", "RMSE (bp)", ".2f"),
            Column("mae_bp", "Mean absolute error (bp)", ".2f"),
        ),
        notes=("Each provider's risk-free rate is added back. Errors are not annualized.",),
    )


def _scatter(name: str, pairs: dict[str, pd.DataFrame], key: BridgeKey) -> Chart:
    panels = tuple(
        Panel(
            f"Provider's market, {key.frequency} return (%)",
            f"Return of {_in_words(name)} (%)",
            (Points("", 100 * pair["theirs"], 100 * pair["own"]),),
            title="q5" if provider == "q5" else "Fama-French",
            has_diagonal=True,
        )
        for provider, pair in pairs.items()
    )
    title = f"The return of {_in_words(name)} against the providers' markets"
    notes = ("Total returns, with the 45-degree line.",)
    return Chart("market_scatter", title, panels, notes)


def _coverage_exhibits(coverage: pd.DataFrame) -> list[Table | Chart]:
    if coverage.empty:
        return []
    numbers, last = coverage.set_index("month_end").astype(float), coverage["month_end"].iloc[-1]
    summary = pd.DataFrame({"Mean": numbers.mean(), f"At {last:%Y-%m-%d}": numbers.iloc[-1]}).T
    title = "What the investable universe keeps of the base stocks"
    columns = (
        Column("index", "Month-ends"),
        Column("n_base_stocks", "Base stocks", ",.0f"),
        Column("n_members", "Members", ",.0f"),
        *(Column(field, heading, ".2%") for field, heading in _KEPT.items()),
    )
    lines = tuple(
        Line(heading, coverage["month_end"], 100 * numbers[field])
        for field, heading in _KEPT.items()
        if numbers[field].notna().any()
    )
    return [
        Table("universe_coverage", title, summary.reset_index(), columns),
        Chart(
            "universe_coverage",
            "The universe's coverage through time",
            (Panel("Month-end", "Share kept (%)", lines),),
        ),
    ]


def _audit_table(audits: pd.DataFrame, key: BridgeKey) -> Table:
    return Table(
        "bridge_audits",
        f"Audits of the daily stock bridge: {SCHEDULES[str(key.schedule)]}",
        audits,
        (
            Column("max_weight_residual", "Weight residual", ".1e"),
            Column("max_recombination_residual", "Recombination residual", ".1e"),
            Column("min_share_excess", "Least excess", ".4f"),
            Column("mean_share_excess", "Mean excess", ".4f"),
            Column("max_share_excess", "Largest excess", ".4f"),
        ),
        notes=(
            f"Residuals are the largest of any day; a build stops above {_TOLERANCE:.0e}.",
            "Excess is the realized share less p, which whole stocks leave at zero or more.",
        ),
    )
