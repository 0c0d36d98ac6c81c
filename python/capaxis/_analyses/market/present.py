"""How the market's checks are shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.market.compute import MarketChecks
from capaxis._analyses.records import groups
from capaxis._analyses.study.gate import GATE, GATE_RULE, MONTHLY_RULE
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.source import Source
from capaxis._analyses.wording import listed
from capaxis._render import Chart, Column, Line, Panel, Points, Result, Table
from capaxis._stats.verdict import LONG_SAMPLE_MONTHS, MIN_OBS_FOR_VERDICT
from capaxis._store.schedules import SCHEDULES

_TOLERANCE = 1e-8
_KEPT = {"stocks_kept": "Stocks", "cap_kept": "Market cap", "dollar_volume_kept": "Value traded"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MarketResult(Result):
    """The whole-market regressions, with a record for each market, frequency and model."""

    comparison: pd.DataFrame
    """cMKT's total return beside each provider's market: correlation, R², RMSE and MAE."""
    audits: pd.DataFrame
    """The bridge's largest identity residuals, and its realized share less p."""


def result(numbers: MarketChecks) -> MarketResult:
    source = numbers.sample.source
    names = {name: _in_words(name, market) for name, market in numbers.markets.items()}
    compared = next(iter(names.values()))
    exhibits: list[Table | Chart] = [_gate_table(numbers.table, names, numbers.sample)]
    if numbers.pairs:
        exhibits.append(_comparison_table(numbers.comparison, compared))
        exhibits.append(_scatter(compared, numbers.pairs, source))
    exhibits += _coverage_exhibits(numbers.coverage)
    if len(numbers.audits):
        exhibits.append(_audit_table(numbers.audits, source))
    return MarketResult(
        **numbers.carried,
        comparison=numbers.comparison,
        audits=numbers.audits,
        findings=tuple(_findings(numbers, compared)),
        exhibits=tuple(exhibits),
    )


def _in_words(name: str, market: Source) -> str:
    return name if name == "cMKT" else f"the market ({market.describe(with_frequency=False)})"


def _findings(numbers: MarketChecks, compared: str) -> list[str]:
    coverage, covered = numbers.coverage, numbers.covered
    own = numbers.table[numbers.table["market"] == list(numbers.markets)[-1]]
    findings = [_gate_finding(own)]
    findings += [
        f"The return of {compared} has a correlation of {row.correlation:.6f} with that of "
        f"{row.provider}'s market."
        for row in numbers.comparison[:1].dropna().itertuples()
    ]
    if len(coverage):
        findings.append(
            f"The universe keeps {coverage['stocks_kept'].mean():.1%} of stocks and "
            f"{coverage['cap_kept'].mean():.2%} of market cap, on average."
        )
    if covered is not None:
        findings.append(
            f"Stocks with a value of {numbers.sample.source.axis_name} hold "
            f"{covered.mean():.1%} of the universe's cap on average, and never under "
            f"{covered.min():.1%}."
        )
    return findings


def _gate_finding(own: pd.DataFrame) -> str:
    """A model that fails at one frequency fails."""
    outcomes: dict[bool | None, list[str]] = {False: [], True: [], None: []}
    for model, rows in groups(own, "model"):
        verdicts = rows["passes_gate"].dropna()
        failing = rows.loc[rows["passes_gate"].eq(False), "frequency"]
        only = f" (on {failing.iloc[0]} returns)" if 0 < len(failing) < len(verdicts) else ""
        outcomes[None if verdicts.empty else failing.empty].append(model + only)
    verbs = {False: "fails", True: "passes", None: "has no verdict"}
    clauses = [f"{verbs[passes]} for {listed(each)}" for passes, each in outcomes.items() if each]
    finding = f"{GATE} {'; it '.join(clauses)}."
    if outcomes[None]:
        finding += f" A pass needs daily returns and {MIN_OBS_FOR_VERDICT} observations."
    return finding


def _gate_table(table: pd.DataFrame, names: dict[str, str], sample: Sample) -> Table:
    panel = table["market"].map(names).str.replace("^the ", "The ", regex=True)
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
            *["cMKT is the whole universe, weighted by cap and formed every month."]
            * ("cMKT" in names),
            "Alphas are in basis points (bp), and t and p use Newey-West standard errors.",
            f"The market gate is passed at {GATE_RULE}, with the "
            f"small-sample p on under {LONG_SAMPLE_MONTHS} months.",
            *[MONTHLY_RULE] * bool(table["daily_r2"].isna().any()),
            sample.note,
        ),
        group="panel",
    )


def _comparison_table(comparison: pd.DataFrame, name: str) -> Table:
    return Table(
        "market_comparison",
        f"The total return of {name} beside the providers' markets",
        comparison,
        (
            Column("provider", "Provider"),
            show.OBSERVATIONS,
            Column("correlation", "Correlation", ".6f"),
            Column("r2", "R²", ".6f", tex="$R^2$"),
            Column("rmse_bp", "Root mean squared error (bp)", ".2f"),
            Column("mae_bp", "Mean absolute error (bp)", ".2f"),
        ),
        notes=("Each provider's risk-free rate is added back. Errors are not annualized.",),
    )


def _scatter(name: str, pairs: dict[str, pd.DataFrame], source: Source) -> Chart:
    panels = tuple(
        Panel(
            f"Provider's market, {source.frequency} return (%)",
            "This market's return (%)",
            (Points("", 100 * pair["theirs"], 100 * pair["own"]),),
            title="q5's market" if provider == "q5" else "French's market",
            has_diagonal=True,
        )
        for provider, pair in pairs.items()
    )
    title = f"The return of {name} against the providers' markets"
    notes = ("Total returns, with the 45-degree line.",)
    return Chart("market_scatter", title, panels, notes)


def _coverage_exhibits(coverage: pd.DataFrame) -> list[Table | Chart]:
    if coverage.empty:
        return []
    numbers, last = coverage.set_index("month_end").astype(float), coverage["month_end"].iloc[-1]
    summary = pd.DataFrame({"Mean": numbers.mean(), f"At {last:%Y-%m-%d}": numbers.iloc[-1]}).T
    kept = {field: heading for field, heading in _KEPT.items() if numbers[field].notna().any()}
    title = "What the investable universe keeps of the base stocks"
    columns = (
        Column("index", "Month-ends"),
        Column("n_base_stocks", "Base stocks", ",.0f"),
        Column("n_members", "Members", ",.0f"),
        *(Column(field, heading, ".2%") for field, heading in kept.items()),
    )
    lines = tuple(
        Line(heading, coverage["month_end"], 100 * numbers[field])
        for field, heading in kept.items()
    )
    return [
        Table(
            "universe_coverage",
            title,
            summary.reset_index(),
            columns,
            ("Base stocks are all that may be bought. Members also pass the screens.",),
        ),
        Chart(
            "universe_coverage",
            "The universe's coverage through time",
            (Panel("Month-end", "Share kept (%)", lines),),
        ),
    ]


def _audit_table(audits: pd.DataFrame, source: Source) -> Table:
    return Table(
        "bridge_audits",
        f"Audits of the bridge of stocks: {SCHEDULES[str(source.schedule)]}",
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
