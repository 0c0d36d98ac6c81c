"""Test the curve's increments over bins that were fixed in advance."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import stacked
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.models import Model
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import open_study
from capaxis._analyses.locate import stocks
from capaxis._analyses.wording import listed
from capaxis._render import Bars, Chart, Column, Panel, Result, Table
from capaxis._stats.arrays import Array
from capaxis._stats.covariance import newey_west_terms
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.family import family_test
from capaxis._store.database import Database
from capaxis.errors import InputError

_DEFAULT_BINS = 10
_STOCKS_SHOWN = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LocateResult(Result):
    """The curve's increments, with a record for each model and bin."""

    contributors: pd.DataFrame
    """For each model, the 20 stocks with the largest alpha of w_i (R_i - R_M). Descriptive."""


def locate(
    database: Database, selection: Selection, inference: Inference, edges: Sequence[float] | None
) -> LocateResult:
    study = open_study(database, selection)
    sample = study.sample()
    points = _edge_points(sample, edges)
    day = stocks.ranking_day(database, sample)
    bins = _bins(database, sample, points, day)
    lags = inference.lags(sample.key.frequency, sample.n_obs)
    returns = np.diff(sample.bridge_bp[:, points], axis=1)
    table = stacked(
        [bins.join(_increments(sample, model, returns, lags)) for model in sample.models],
        first=["model", "bin", "p_from", "p_to", "increment_bp"],
    ).assign(**sample.fields, hac_lags=lags)

    exhibits: list[Table | Chart] = [_bin_table(table, sample, lags), _bin_chart(table, sample)]
    contributors = pd.DataFrame(columns=["model", "stock_id", "label", "mean_weight", "alpha_bp"])
    if bins["last_rank"].notna().any():
        exhibits.append(_edge_table(bins, sample, day))
    missing = _why_no_contributors(database, sample)
    if not missing:
        by_stock = stocks.contributions(database, sample)
        contributors = stocks.largest_contributors(by_stock, [m.name for m in sample.models])
        exhibits.append(_stock_table(by_stock, sample))
    return LocateResult(
        table=table,
        contributors=contributors,
        findings=_findings(table, sample),
        warnings=(*caveats(study, sample), *missing),
        provenance=study.provenance(inference, sample),
        exhibits=tuple(exhibits),
    )


def _edge_points(sample: Sample, edges: Sequence[float] | None) -> Array:
    """The positions on the grid of the bins' edges, both ends included."""
    grid = sample.bridge.grid
    if edges is None:
        return np.unique(np.linspace(0, len(grid) - 1, _DEFAULT_BINS + 1).round().astype(int))
    if sample.key.is_coarse:
        raise InputError("On a decile bridge the bins are the deciles. Drop --edges.")
    try:
        asked = np.array(edges, dtype=float).reshape(-1)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"--edges must be numbers, such as 0.25,0.5,0.9, not {edges!r}."
        ) from error
    points = np.abs(grid - asked[:, None]).argmin(axis=1)
    for edge, point in zip(asked, points, strict=True):
        if not abs(grid[point] - edge) < 1e-9:
            raise InputError(
                f"The edge {edge:g} is not on the grid, which runs from 0 to 1 in steps of "
                f"{grid[1]:g}. Give grid points."
            )
    points = np.unique([0, *points, len(grid) - 1])
    if len(points) < 3:
        raise InputError("--edges needs a point between 0 and 1, such as 0.5.")
    return points


def _bins(database: Database, sample: Sample, points: Array, day: datetime.date) -> pd.DataFrame:
    edges = sample.bridge.grid[points]
    bins = pd.DataFrame({"bin": range(1, len(edges)), "p_from": edges[:-1], "p_to": edges[1:]})
    return bins.join(stocks.edge_stocks(database, sample, edges[1:], day))


def _increments(sample: Sample, model: Model, returns: Array, lags: int) -> pd.DataFrame:
    estimate = estimate_alphas(sample.design(model), returns, lags)
    test = family_test(estimate, sample.rule, lags)
    return pd.DataFrame(
        {
            "model": model.name,
            "increment_bp": estimate.alpha,
            "se_bp": estimate.se,
            "t": estimate.t,
            "p_holm": test.p,
            "t_small": estimate.t_small,
            "p_holm_small": test.p_small,
            "lower_bp": estimate.alpha - test.half_width,
            "upper_bp": estimate.alpha + test.half_width,
            "p_verdict": test.p_verdict,
            "is_flagged": [sample.rule.rejects(p_value) for p_value in test.p_verdict],
        }
    )


def _why_no_contributors(database: Database, sample: Sample) -> list[str]:
    if reason := stocks.why_no_stocks(database, sample):
        return [f"Market caps and contributing stocks need stock data. {reason}"]
    if sample.key.is_compound:
        return ["Contributing stocks are summed over days, so they need --aggregation sum."]
    return []


def _labelled(bins: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    if sample.key.is_coarse:
        return bins.assign(label=[f"D{_DEFAULT_BINS + 1 - number}" for number in bins["bin"]])
    return bins.assign(label=[f"{row.p_from:g} to {row.p_to:g}" for row in bins.itertuples()])


def _bin_column(sample: Sample) -> Column:
    return Column("label", "Decile" if sample.key.is_coarse else "Bin of p")


def _findings(table: pd.DataFrame, sample: Sample) -> tuple[str, ...]:
    if not sample.rule.gives_verdict:
        return ("The sample is too short to flag any bin.",)
    flagged = _labelled(table[table["is_flagged"].eq(True)], sample)
    if flagged.empty:
        return ("No bin's increment differs from zero at a family-wise 5%, for any model.",)
    where = "in decile" if sample.key.is_coarse else "at p ="
    places = [
        f"for {model} {where} "
        + listed(f"{row.label} ({row.increment_bp:+,.1f} bp)" for row in rows.itertuples())
        for model, rows in show.groups(flagged, "model")
    ]
    return (f"At a family-wise 5%, error arises {'; '.join(places)}.",)


def _bin_table(table: pd.DataFrame, sample: Sample, lags: int) -> Table:
    basis = (
        show.small_sample_note(sample.rule)
        if sample.rule.is_short
        else f"tests use {lags} Newey-West lags, read against Student's t with "
        f"{newey_west_terms(sample.n_obs, lags):,.0f} degrees of freedom."
    )
    value = Column("increment_bp", "", ",.1f", stars="p_verdict")
    frame, columns = show.spread(
        _labelled(table, sample), rows="label", across="model", value=value
    )
    return Table(
        "locate",
        f"Increments of the alpha curve, in bp a year: {sample.key.describe()}",
        frame,
        (_bin_column(sample), *columns),
        notes=(
            "An increment is the curve at a bin's end less the curve at its start. A model's "
            "increments sum to zero, so error in one bin is offset in the others.",
            *show.stars_notes(table),
            f"Holm's method adjusts p-values across a model's bins, and {basis}",
            show.BEYOND_NOTE,
            sample.note,
        ),
    )


def _edge_table(bins: pd.DataFrame, sample: Sample, day: datetime.date) -> Table:
    has_stocks = bins["last_stock"].notna().any()
    when = f"formation ({day})" if has_stocks else f"month ({day:%Y-%m})"
    by_stock = (Column("last_stock", "Stock"), Column("cap", "Market cap ($ million)", ",.0f"))
    return Table(
        "locate_edges",
        f"Where each bin ends, at the sample's last {when}",
        _labelled(bins, sample).assign(cap=bins["last_market_cap"] / 1e6),
        (
            _bin_column(sample),
            *([Column("p_to", "Ends at p, on average", ".3f")] if sample.key.is_coarse else []),
            Column("last_rank", "Rank", ",d"),
            *(by_stock if has_stocks else ()),
        ),
        notes=("On other dates, the same p falls at other ranks.",),
    )


def _stock_table(by_stock: pd.DataFrame, sample: Sample) -> Table:
    columns = [Column(f"model_{n}", model.name, ",.1f") for n, model in enumerate(sample.models)]
    size = by_stock[[column.field for column in columns]].abs().max(axis=1)
    return Table(
        "locate_stocks",
        "The stocks that contribute most, in bp a year",
        by_stock.loc[size.nlargest(_STOCKS_SHOWN).index],
        (Column("label", "Stock"), Column("mean_weight", "Mean weight", ".2%"), *columns),
        notes=(
            "Each number is the alpha of the stock's weight times its return over the market's. It "
            "raises the curve at every p past the stock.",
            "The list is descriptive: the stocks were picked after the fact, and none is tested.",
        ),
    )


def _bin_chart(table: pd.DataFrame, sample: Sample) -> Chart:
    is_coarse = sample.key.is_coarse
    table = _labelled(table, sample)
    ticks = table["label"].str[1:] if is_coarse else (100 * table["p_to"]).map("{:g}".format)
    panels = tuple(
        Panel(
            "Size decile, largest first" if is_coarse else "End of bin (% of cap)",
            "Increment (bp a year)",
            (
                Bars(
                    model,
                    tuple(ticks[rows.index]),
                    rows["increment_bp"],
                    model=model,
                    lower=rows["lower_bp"],
                    upper=rows["upper_bp"],
                ),
            ),
            title=model,
            y_rules=(0,),
        )
        for model, rows in show.groups(table, "model")
    )
    notes = (
        "Whiskers cover all of a model's bins with 95% confidence.",
        show.BEYOND_NOTE,
        sample.note,
    )
    return Chart("locate", f"Where the error arises: {sample.key.describe()}", panels, notes)
