"""Is one model's curve nearer zero than another's?"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.compare.decomposition import Term, decompose
from capaxis._analyses.curves import (
    curve_frame,
    diagnose_sample,
    functional_fields,
    p_value_fields,
    records_frame,
    stacked,
    verdict_p,
)
from capaxis._analyses.gate import gate_warnings, market_gate
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import open_study, within
from capaxis._analyses.wording import p_text
from capaxis._render import Chart, Column, Result, Table
from capaxis._stats.comparison import curve_difference, ise_difference, stack_models
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.regression import Design
from capaxis._stats.zero_curve import zero_curve_tests
from capaxis._store.database import Database
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CompareResult(Result):
    """One record. Every difference is model B's value less model A's."""

    curves: pd.DataFrame
    """The two models' curves and, as ``difference``, B's less A's, each with its band."""
    decomposition: pd.DataFrame
    """Each ``term``'s change in SA, with a factor's ``loading`` and ``factor_alpha_bp``."""
    terms: pd.DataFrame
    """Each ``term``'s ``alpha_bp`` at each ``p``. They add up to the difference."""


def compare(database: Database, selection: Selection, inference: Inference) -> CompareResult:
    study = open_study(database, selection)
    sample = study.sample()
    designs = _distinct_designs(sample)
    first, second = sample.models
    own = diagnose_sample(sample, inference)
    fields, difference = _difference(sample, *designs, inference)
    record = {"model_a": first.name, "model_b": second.name, **sample.fields}
    for field in ("sa_bp", "iae_bp", "ise_bp2"):
        record[f"{field}_a"], record[f"{field}_b"] = own.table[field]
    table = records_frame([record | fields])
    terms = decompose(sample, first, second)
    decomposition, term_curves = _term_frames(terms, sample)
    gate = market_gate(within(study, sample.period), sample.key, inference)
    return CompareResult(
        table=table,
        curves=stacked(
            [own.curves.drop(columns="schedule"), difference.assign(model="difference")]
        ),
        decomposition=decomposition,
        terms=term_curves,
        findings=_findings(table.iloc[0], sample, decomposition),
        warnings=(*caveats(study, sample), *gate_warnings(gate, sample.key)),
        provenance=study.provenance(inference, sample),
        exhibits=(
            _test_table(own.table, table, sample),
            _decomposition_table(decomposition, sample),
            _curve_chart(own.curves, difference, sample),
            _term_chart(term_curves, sample),
        ),
    )


def _distinct_designs(sample: Sample) -> tuple[Design, Design]:
    designs = [sample.design(model) for model in sample.models]
    a, b = designs[0].alpha_weights, designs[-1].alpha_weights
    if np.linalg.norm(a - b) < 1e-8 * np.linalg.norm(a):
        raise InputError(
            f"{sample.models[0].name} and {sample.models[-1].name} are identical models: their "
            "factors span the same returns, so they have one curve. Name two that differ."
        )
    return designs[0], designs[1]


def _difference(
    sample: Sample, first: Design, second: Design, inference: Inference
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The record's fields for the second model less the first, and that curve."""
    rule, grid = sample.rule, sample.bridge.grid
    lags = inference.lags(sample.key.frequency, sample.n_obs)
    draws, seed = inference.draws, inference.seed
    curve = curve_difference(second, first, sample.bridge_bp, lags)
    (test,) = zero_curve_tests([curve], grid, draws=draws, seed=seed)
    rank_area = curve_difference(second, first, sample.rank_area_bp[:, None], lags)
    p_values = p_value_fields(test, rank_area)
    p_verdict = verdict_p(rule, p_values["p_ise"], p_values["p_ise_small"])

    both = stack_models(second, first, sample.bridge_bp, lags)
    ise = ise_difference(both, grid, draws=draws, seed=seed)
    lower, upper = ise.interval_small if rule.is_short else ise.interval
    has_winner = rule.gives_verdict and (lower > 0 or upper < 0)
    fields = {
        "hac_lags": lags,
        "delta_ise_bp2": ise.estimate,
        "delta_ise_lower_bp2": lower,
        "delta_ise_upper_bp2": upper,
        "better": sample.models[upper < 0].name if has_winner else None,
        **{f"difference_{name}": v for name, v in functional_fields(test.functionals).items()},
        **p_values,
        "p_verdict": p_verdict,
        "is_different": rule.rejects(p_verdict),
    }
    return fields, curve_frame(test, sample)


def _term_frames(terms: list[Term], sample: Sample) -> tuple[pd.DataFrame, pd.DataFrame]:
    grid = sample.bridge.grid
    summary = [
        {
            "term": term.label,
            "kind": term.kind,
            "sa_bp": trapezoid_weights(grid) @ term.change_bp,
            "loading": term.loading,
            "factor_alpha_bp": term.factor_alpha_bp,
        }
        for term in terms
    ]
    curves = [pd.DataFrame({"term": t.label, "p": grid, "alpha_bp": t.change_bp}) for t in terms]
    return pd.DataFrame(summary), stacked(curves)


def _findings(record: pd.Series, sample: Sample, decomposition: pd.DataFrame) -> tuple[str, ...]:
    a, b = record["model_a"], record["model_b"]
    interval = (
        f"{b}'s ISE less {a}'s is {record['delta_ise_bp2']:,.0f} bp², with a 95% interval of "
        f"{record['delta_ise_lower_bp2']:,.0f} to {record['delta_ise_upper_bp2']:,.0f}"
    )
    largest = decomposition.loc[decomposition["sa_bp"].abs().idxmax()]
    step = f"The largest step in SA is {largest['sa_bp']:+,.1f} bp a year ({largest['term']})."
    if not sample.rule.gives_verdict:
        return (f"There is no verdict on so few observations. {interval}.", step)
    winner = (
        "Neither model is shown to be" if pd.isna(record["better"]) else f"{record['better']} is"
    )
    differ = "differ" if record["is_different"] else "are not shown to differ"
    return (
        f"{winner} better on this bridge: {interval}.",
        f"The two curves {differ} at 5% ({p_text(record['p_verdict'])}). {step}",
    )


def _pair(sample: Sample) -> str:
    return f"{sample.models[1].name} less {sample.models[0].name}"


def _test_table(own: pd.DataFrame, table: pd.DataFrame, sample: Sample) -> Table:
    difference = table.rename(columns=lambda field: field.removeprefix("difference_")).assign(
        model=_pair(sample), is_rejected=table["is_different"]
    )
    return Table(
        "compare",
        f"Two curves and their difference: {sample.key.describe()}",
        stacked([own, difference]),
        (
            *(replace(show.MODEL, heading="Curve"), show.SA, show.IAE, show.ISE, show.SUP),
            *show.p_columns(show.suffix_of(sample.rule)),
            show.REJECTED,
        ),
        notes=(
            "Each row tests that its curve is zero. The last row's ISE is that of the difference, "
            "not the difference of the two ISEs.",
            show.UNITS_NOTE,
            show.basis_note(sample.rule, table["hac_lags"].iloc[0]),
            show.BEYOND_NOTE,
            sample.note,
        ),
    )


def _decomposition_table(decomposition: pd.DataFrame, sample: Sample) -> Table:
    total = pd.DataFrame({"term": ["Total"], "sa_bp": [decomposition["sa_bp"].sum()]})
    return Table(
        "compare_terms",
        f"From {sample.models[0].name} to {sample.models[1].name}, a factor at a time",
        stacked([decomposition, total]),
        (
            Column("term", "Step"),
            Column("loading", "Loading", ".4f"),
            Column("factor_alpha_bp", "Factor's alpha", ",.1f"),
            Column("sa_bp", "Change in SA", ",.1f"),
        ),
        notes=(
            "Adding a factor changes SA by minus its loading, integrated over p, times its alpha "
            "against the smaller model; dropping it, by plus that. Alphas are in bp a year.",
            "The steps add up exactly, but their sizes depend on their order.",
        ),
    )


def _curve_chart(own: pd.DataFrame, difference: pd.DataFrame, sample: Sample) -> Chart:
    key = sample.key
    lines = (show.curve_line(model, rows, key, model) for model, rows in show.groups(own, "model"))
    panels = (
        show.curve_panel(key, lines, "Curves"),
        show.curve_panel(
            key, [show.banded_line("Difference", difference, key, None)], _pair(sample)
        ),
    )
    notes = (show.BAND_NOTE, show.BEYOND_NOTE, sample.note)
    return Chart("compare", f"Two curves and their difference: {key.describe()}", panels, notes)


def _term_chart(terms: pd.DataFrame, sample: Sample) -> Chart:
    lines = (show.curve_line(term, rows, sample.key) for term, rows in show.groups(terms, "term"))
    panel = replace(show.curve_panel(sample.key, lines), y_label="Change in alpha (bp a year)")
    title = f"{_pair(sample)}, by step: {sample.key.describe()}"
    return Chart("compare_terms", title, (panel,), (show.BEYOND_NOTE, sample.note))
