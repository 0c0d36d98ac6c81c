"""How the portfolios' alphas and the factors are shown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.alphas.compute import SPREAD, Alphas
from capaxis._analyses.records import groups
from capaxis._analyses.study.grids import BucketGrid
from capaxis._analyses.wording import capitalized, listed
from capaxis._render import Bars, Chart, Column, Panel, Result, Table

_T = Column("t", "t", ".2f", tex="$t$")
_FACTOR = Column("factor", "Factor")
_SHARE = Column("cap_share", "Cap share", ".1%")
_MEAN = Column("mean_excess_bp", "Mean", ",.0f")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AlphasResult(Result):
    """A record for each model and portfolio, from the highest, and then for high less low."""

    factors: pd.DataFrame
    """Each factor's ``mean_bp``, its ``t``, its ``volatility_bp`` and its ``sharpe``, a year."""
    correlations: pd.DataFrame
    """The factors' correlation matrix."""
    tangency: pd.DataFrame
    """Each factor's ``weight`` in each model's tangency portfolio, and that one's ``sharpe``."""


def result(numbers: Alphas) -> AlphasResult:
    table = numbers.table.assign(name=numbers.table["portfolio"].map(capitalized))
    return AlphasResult(
        **numbers.carried,
        factors=numbers.factors,
        correlations=numbers.correlations,
        tangency=numbers.tangency,
        findings=(_finding(table, numbers),),
        exhibits=(
            _alpha_table(table, numbers),
            *(_model_table(table, number, numbers) for number in range(len(numbers.sample.models))),
            _factor_table(numbers),
            _correlation_table(numbers),
            _chart(table, numbers),
        ),
    )


def _finding(table: pd.DataFrame, numbers: Alphas) -> str:
    spreads = table[table["portfolio"] == SPREAD].dropna(subset="alpha_bp")
    axis = numbers.sample.source.axis_name
    if spreads.empty:
        return f"Along {axis}, the highest and the lowest portfolio are too seldom both held."
    alphas = (f"{r.alpha_bp:+,.0f} under {r.model} (t = {r.t:.2f})" for r in spreads.itertuples())
    return (
        f"Along {axis}, the highest portfolio less the lowest earns "
        f"{spreads['mean_excess_bp'].iloc[0]:+,.0f} basis points a year. Its alpha is "
        f"{listed(alphas)}."
    )


def _portfolio(numbers: Alphas) -> Column:
    grid = numbers.sample.source.grid
    return Column("name", grid.bin_words.heading if isinstance(grid, BucketGrid) else "Range of p")


def _notes(table: pd.DataFrame, numbers: Alphas) -> tuple[str, ...]:
    sample = numbers.sample
    what = "" if isinstance(sample.source.grid, BucketGrid) else " Each is a tenth of market cap."
    partial = table.loc[table["n_obs"] < sample.n_obs, "name"].unique()
    return (
        f"Portfolios run from the highest value down.{what} Their mean excess returns and alphas "
        f"are in basis points a year, and t-statistics use {numbers.lags} Newey-West lags.",
        *([f"Only the dates with a return count for {listed(partial)}."] if len(partial) else []),
        *show.stars_notes(table),
        *[f"For the stars, {show.small_sample_note(sample.rule)}"]
        * (sample.rule.is_short and bool(show.stars_notes(table))),
        sample.note,
    )


def _alpha_table(table: pd.DataFrame, numbers: Alphas) -> Table:
    value = Column("alpha_bp", "", ",.0f", stars="p_verdict")
    frame, columns = show.spread(table, rows="name", across="model", value=value)
    first = table.drop_duplicates("name")[["name", "cap_share", "mean_excess_bp"]]
    return Table(
        "alphas",
        f"Portfolios' alphas: {numbers.sample.source.describe()}",
        frame.merge(first),
        (_portfolio(numbers), _SHARE, _MEAN, *columns),
        _notes(table, numbers),
    )


def _model_table(table: pd.DataFrame, number: int, numbers: Alphas) -> Table:
    model = numbers.sample.models[number]
    rows = table[table["model"] == model.name]
    betas = [f"beta_{factor}" for factor in model.factors]
    return Table(
        f"alphas_{number + 1}",
        f"Regressions on {model.name}: {numbers.sample.source.describe()}",
        rows.reindex(columns=[*rows.columns.difference(betas), *betas]),
        (
            *(_portfolio(numbers), _MEAN),
            *(Column("alpha_bp", "Alpha", ",.1f", stars="p_verdict"), _T),
            *(Column(name, name.removeprefix("beta_"), ".2f") for name in betas),
            Column("r2", "R²", ".2f", tex="$R^2$"),
        ),
        ("A factor's column holds its betas.", *_notes(rows, numbers)),
        is_detail=True,
    )


def _factor_table(numbers: Alphas) -> Table:
    sample, tangency = numbers.sample, numbers.tangency
    last = tangency.drop_duplicates("model").assign(
        factor="Sharpe ratio", weight=tangency["sharpe"]
    )
    weights, columns = show.spread(
        pd.concat([tangency, last]),
        rows="factor",
        across="model",
        value=Column("weight", "", ".2f"),
    )
    return Table(
        "factors",
        f"The factors, and each model's tangency portfolio: {sample.source.frequency} returns",
        weights.merge(numbers.factors, how="left"),
        (
            *(_FACTOR, Column("mean_bp", "Mean", ",.0f"), _T),
            *(Column("volatility_bp", "Volatility", ",.0f"), Column("sharpe", "Sharpe", ".2f")),
            *columns,
        ),
        notes=(
            "Means and volatilities are in basis points a year, and Sharpe ratios are annual. "
            f"The t-statistics use {numbers.lags} Newey-West lags.",
            "A model's column holds the weights of its tangency portfolio, the one with the "
            "highest Sharpe ratio in this sample, and then that ratio.",
            sample.note,
        ),
    )


def _correlation_table(numbers: Alphas) -> Table:
    """Only the lower half, under numbered headings, so that a dozen factors fit a page."""
    matrix = numbers.correlations
    headings = [f"({number})" for number in range(1, len(matrix) + 1)]
    frame = matrix.where(np.tri(len(matrix), dtype=bool)).set_axis(headings, axis=1)
    frame = frame.assign(number=headings, factor=matrix.index)
    columns = (Column("number", "No."), _FACTOR, *(Column(h, h, ".2f") for h in headings))
    title = f"The factors' correlations: {numbers.sample.source.frequency} returns"
    notes = (f"Sample: {numbers.sample.span}.",)
    return Table("factor_correlations", title, frame, columns, notes, is_detail=True)


def _chart(table: pd.DataFrame, numbers: Alphas) -> Chart:
    sample = numbers.sample
    grid = sample.source.grid
    ticks = tuple(grid.bin_ticks(sample.grid[grid.bin_edges()]))

    def panel(model: str, rows: pd.DataFrame) -> Panel:
        alpha, margin = rows["alpha_bp"], 1.96 * rows["se_bp"]
        bars = Bars(model, ticks, alpha, model=model, lower=alpha - margin, upper=alpha + margin)
        return Panel(grid.bin_words.axis_label, "Alpha (bp a year)", (bars,), model, y_rules=(0,))

    panels = tuple(panel(*own) for own in groups(table[table["portfolio"] != SPREAD], "model"))
    notes = ("Whiskers are 1.96 standard errors, for each portfolio alone.", sample.note)
    return Chart("alphas", f"Portfolios' alphas: {sample.source.describe()}", panels, notes)
