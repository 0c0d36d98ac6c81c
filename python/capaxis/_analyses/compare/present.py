"""How a comparison is shown."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.compare.compute import Comparison
from capaxis._analyses.model_table import INTERVAL_COLUMNS, sharpe_note
from capaxis._analyses.records import groups, stacked
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import capitalized, listed, p_text
from capaxis._render import Chart, Column, Result, Table

_SHARPE_TEST_NOTE = (
    "Its p-value tests that the two are equal (Barillas, Kan, Robotti and Shanken, 2020)."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CompareResult(Result):
    """One record, or one for all the axes and then one for each. Differences are B's less A's.

    Over several axes, ``curves`` has only ``axis, model, p, alpha_bp``, and there are no terms.
    """

    curves: pd.DataFrame
    """The two models' curves and, as ``difference``, B's less A's, each with its band."""
    decomposition: pd.DataFrame
    """Each ``term``'s change in SA, with a factor's ``loading`` and ``factor_alpha_bp``."""
    terms: pd.DataFrame
    """Each ``term``'s ``alpha_bp`` at each ``p``. They add up to the difference."""
    spanning: pd.DataFrame
    """Each ``factor`` that only one model has, regressed on the other ``model``."""


def result(numbers: Comparison) -> CompareResult:
    sample, own = numbers.sample, numbers.own
    record = numbers.table.iloc[0]
    difference = numbers.difference.assign(model="difference")
    return CompareResult(
        **numbers.carried,
        curves=stacked([own.curves.drop(columns="schedule"), difference]),
        decomposition=numbers.decomposition,
        terms=numbers.terms,
        spanning=numbers.spanning,
        findings=(
            which_is_flatter(record, sample, f"along {sample.source.axis_name}"),
            sharpe_finding(record, sample),
            *_spanning_findings(numbers.spanning),
            _curve_finding(record, numbers.decomposition),
        ),
        exhibits=(
            answer_table(numbers.table, sample, _setting(sample), sample.note),
            _test_table(numbers),
            *spanning_tables(numbers.spanning),
            _decomposition_table(numbers.decomposition, sample),
            _curve_chart(own.curves, numbers.difference, sample),
            _term_chart(numbers.terms, sample),
        ),
    )


def _setting(sample: Sample) -> str:
    return sample.source.describe() + sample.split_words


def which_is_flatter(record: pd.Series, sample: Sample, where: str) -> str:
    a, b = record["model_a"], record["model_b"]
    interval = (
        f"Going from {a} to {b} changes the squared pricing error by "
        f"{record['delta_ise_bp2']:+,.0f} bp², with a 95% interval of "
        f"{record['delta_ise_lower_bp2']:+,.0f} to {record['delta_ise_upper_bp2']:+,.0f}"
    )
    if not sample.rule.gives_verdict:
        return f"{capitalized(sample.no_verdict)}. {interval}."
    winner = (
        "Neither model is shown to be" if pd.isna(record["better"]) else f"{record['better']} is"
    )
    return f"{winner} better {where}{sample.split_words}. {interval}."


def sharpe_finding(record: pd.Series, sample: Sample) -> str:
    names, is_b_higher = (
        [model.name for model in sample.models],
        record["sharpe_b"] > record["sharpe_a"],
    )
    higher, lower = reversed(names) if is_b_higher else names
    low, high = sorted([record["sharpe_a"], record["sharpe_b"]])
    test = "" if pd.isna(record["p_sharpe"]) else f"; {p_text(record['p_sharpe'])}"
    kind = "out-of-sample" if sample.split else "maximum"
    sentence = f"{higher} has the higher {kind} Sharpe ratio ({high:.2f} against {low:.2f}{test})."
    is_b_flatter = record["delta_ise_bp2"] < 0
    if is_b_flatter != is_b_higher:
        return (
            f"{sentence} The two measures disagree, since {lower} has the flatter curve: a higher "
            "Sharpe ratio and smaller pricing errors along an axis are different things."
        )
    if sample.rule.rejects(record["p_sharpe"]) and pd.isna(record["better"]):
        return f"{sentence} That gain is significant, but its curve is not shown to be flatter."
    return sentence


def _spanning_findings(spanning: pd.DataFrame) -> list[str]:
    return [
        f"Against {model}, the alpha "
        + listed(
            f"of {row.factor} is {row.alpha_bp:+,.0f} bp a year (t = {row.t:.2f}, {p_text(row.p)})"
            for row in rows.itertuples()
        )
        + "."
        for model, rows in groups(spanning.dropna(subset="p"), "model")[:1]
    ]


def _curve_finding(record: pd.Series, decomposition: pd.DataFrame) -> str:
    largest = decomposition.loc[decomposition["sa_bp"].abs().idxmax()]
    step = (
        f"The average pricing error moves most, by {largest['sa_bp']:+,.1f} bp a year, at the step "
        f'"{largest["term"]}".'
    )
    if pd.isna(record["is_different"]):
        return step
    differ = "differ" if record["is_different"] else "are not shown to differ"
    return f"The two curves {differ} at 5% ({p_text(record['p_verdict'])}). {step}"


def _pair(sample: Sample) -> str:
    return f"{sample.models[1].name} less {sample.models[0].name}"


def ise_columns(sample: Sample) -> tuple[Column, ...]:
    a, b = (model.name for model in sample.models)
    return (
        Column("ise_bp2_a", f"ISE, {a}", ",.0f"),
        Column("ise_bp2_b", f"ISE, {b}", ",.0f"),
        Column("delta_ise_bp2", "Difference", ",.0f"),
        *INTERVAL_COLUMNS,
    )


def answer_table(record: pd.DataFrame, sample: Sample, setting: str, note: str) -> Table:
    a, b = (model.name for model in sample.models)
    return Table(
        "compare_answer",
        f"{a} against {b}: {setting}",
        record,
        (
            *ise_columns(sample),
            Column("sharpe_a", f"Sharpe, {a}", ".2f"),
            Column("sharpe_b", f"Sharpe, {b}", ".2f"),
            *[Column("p_sharpe", "p Sharpe", "p")] * (not sample.split),
        ),
        notes=(
            "ISE is the integrated squared error of a model's alpha curve, in squared basis points "
            f"(bp²) a year. The difference is {b}'s less {a}'s, and a model is better if its 95% "
            "interval leaves out zero.",
            sharpe_note(sample),
            *[_SHARPE_TEST_NOTE] * (not sample.split),
            show.BEYOND_NOTE,
            note,
        ),
    )


def _test_table(numbers: Comparison) -> Table:
    table, sample = numbers.table, numbers.sample
    # The gap's own ISE is left blank, because it would be read as the difference of the two ISEs.
    gap = table.rename(columns=lambda name: name.removeprefix("difference_")).assign(
        model="The gap between them", ise_bp2=np.nan, is_rejected=table["is_different"]
    )
    suffix, own_suffix = (
        numbers.inference.suffix(sample.rule),
        numbers.inference.covariance_suffix(sample.rule),
    )
    for shown, own in zip(show.p_columns(suffix), show.p_columns(own_suffix), strict=True):
        gap[shown.field] = gap[own.field]
    return Table(
        "compare",
        f"Two curves and the gap between them: {_setting(sample)}",
        stacked([numbers.own.table, gap]),
        (
            *(replace(show.MODEL, heading="Curve"), show.SA, show.IAE, show.ISE, show.SUP),
            *show.p_columns(suffix),
            show.REJECTED,
        ),
        notes=(
            f"Each row tests that its curve is zero. The gap is {_pair(sample)} at each point.",
            show.FUNCTIONALS_NOTE,
            show.basis_note(sample, numbers.inference),
            *["The gap's instead estimate its covariance."] * (suffix != own_suffix),
        ),
    )


def spanning_tables(spanning: pd.DataFrame) -> list[Table]:
    table = Table(
        "compare_spanning",
        "Spanning regressions of the factors that only one model has",
        spanning,
        (
            Column("factor", "Factor"),
            Column("model", "Regressed on"),
            Column("alpha_bp", "Alpha (bp a year)", ",.1f"),
            Column("t", "t", ".2f", tex="$t$"),
            Column("p", "p", "p", tex="$p$"),
            Column("r2", "R²", ".3f", tex="$R^2$"),
        ),
        notes=(
            "A factor with an alpha would raise the other model's Sharpe ratio. t is Newey and "
            "West's, and p corrects it for the sample's length.",
        ),
    )
    return [table] if len(spanning) else []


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
            show.SA_NOTE,
            "Adding a factor changes SA by minus its loading, integrated over p, times its alpha "
            "against the smaller model; dropping it, by plus that. Alphas are in bp a year.",
            "The steps add up exactly, but their sizes depend on their order.",
        ),
    )


def _curve_chart(own: pd.DataFrame, difference: pd.DataFrame, sample: Sample) -> Chart:
    source = sample.source
    panels = (
        show.curve_panel(source, show.model_lines(own, source), "Curves"),
        show.curve_panel(
            source, [show.banded_line("Difference", difference, source, None)], _pair(sample)
        ),
    )
    notes = (show.BAND_NOTE, show.BEYOND_NOTE, sample.note)
    return Chart("compare", f"Two curves and their difference: {_setting(sample)}", panels, notes)


def _term_chart(terms: pd.DataFrame, sample: Sample) -> Chart:
    lines = (show.curve_line(term, rows, sample.source) for term, rows in groups(terms, "term"))
    panel = replace(show.curve_panel(sample.source, lines), y_label="Change in alpha (bp a year)")
    title = f"{_pair(sample)}, by step: {_setting(sample)}"
    return Chart("compare_terms", title, (panel,), (show.BEYOND_NOTE, sample.note))
