"""Columns, labels and notes that several results show."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from capaxis._analyses.curves import groups
from capaxis._analyses.inputs.options import Inference
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.sources.base import BridgeSource
from capaxis._analyses.wording import listed, p_text
from capaxis._render import Aside, Column, Line, Panel, Spread
from capaxis._render.charts import Mark
from capaxis._stats.covariance import cosine_terms
from capaxis._stats.sign_flips import block_count
from capaxis._stats.verdict import LEVEL, LONG_SAMPLE_MONTHS, MIN_OBS_FOR_VERDICT, VerdictRule

MODEL = Column("model", "Model")
OBSERVATIONS = Column("n_obs", "Obs.", ",d")
SA = Column("sa_bp", "SA", ",.1f", tex=r"$\widehat{SA}$")
IAE = Column("iae_bp", "IAE", ",.1f", tex=r"$\widehat{IAE}$")
ISE = Column("ise_bp2", "ISE", ",.0f", tex=r"$\widehat{ISE}$")
SUP = Column("sup_bp", "SUP", ",.1f", tex=r"$\widehat{SUP}$")
REJECTED = Column("is_rejected", "Rejected")

ALPHA_LABEL = "Bridge alpha (bp a year)"
SA_NOTE = (
    "SA, the signed area under the alpha curve, is the model's average pricing error along the "
    "axis, in basis points (bp) a year."
)
IAE_NOTE = "IAE, the integrated absolute error, is the alpha curve's average distance from zero."
FUNCTIONALS_NOTE = (
    "The alpha curve is measured by its signed area (SA), integrated absolute error (IAE) and "
    "largest distance from zero (SUP), in basis points (bp) a year, and by its integrated squared "
    "error (ISE), in their square."
)
GRS_NOTE = "GRS is Gibbons, Ross and Shanken's test that the same assets' alphas are all zero."
STARS_NOTE = "*, ** and *** mark 5%, 1% and 0.1%."
BEYOND_NOTE = Aside("This analysis is not in the paper.")
BAND_NOTE = "A band covers the whole true curve with 95% confidence."


def p_columns(suffix: str) -> tuple[Column, ...]:
    """The four functionals' p-values: those of the test whose fields end in ``suffix``."""
    return tuple(
        Column(f"p_{name.lower()}{suffix}", f"p {name}", "p", tex=f"$p_{{{name}}}$")
        for name in ("SA", "IAE", "ISE", "SUP")
    )


def stars_notes(table: pd.DataFrame) -> tuple[str, ...]:
    """The key to the stars, if any record has one."""
    return (STARS_NOTE,) if (table["p_verdict"] < LEVEL).any() else ()


def basis_note(sample: Sample, inference: Inference) -> str:
    """Which test the p-values are from."""
    rule, test = sample.rule, inference.test_for(sample.rule)
    if test == "paper":
        lags = inference.lags(sample.source.frequency, sample.n_obs)
        return f"Tests are the paper's, with {lags} Newey-West lags."
    if test == "sign-flip":
        return f"Tests flip the residuals' signs at random, in {block_count(rule.n_obs)} blocks."
    if inference.test:
        return f"The {small_sample_note(rule)}"
    return f"The sample spans under {LONG_SAMPLE_MONTHS} months, so {small_sample_note(rule)}"


def small_sample_note(rule: VerdictRule) -> str:
    return (
        "tests use the small-sample cosine estimator, with "
        f"{cosine_terms(rule.n_obs)} degrees of freedom."
    )


def verdict_clause(table: pd.DataFrame) -> str:
    """What the ISE test says of each model in `diagnose`'s records, without a full stop."""
    rejected = [
        f"{row.model} ({p_text(row.p_verdict)})"
        for row in table[table["is_rejected"].eq(True)].itertuples()
    ]
    kept = table[table["is_rejected"].eq(False)]
    if not rejected and kept.empty:
        if table["n_obs"].iloc[0] < MIN_OBS_FOR_VERDICT:
            return f"there is no verdict, which needs {MIN_OBS_FOR_VERDICT} observations"
        return "there is no verdict, because the factors leave no residual"
    if rejected:
        others = f", but not {listed(kept['model'], 'or')}" if len(kept) else ""
        return f"the test rejects {listed(rejected)}{others}"
    only = f" ({p_text(kept['p_verdict'].iloc[0])})" if len(kept) == 1 else ""
    return f"the test does not reject {listed(kept['model'], 'or')}{only}"


def curve_line(
    label: str, curve: pd.DataFrame, source: BridgeSource, model: str | None = None
) -> Line:
    return Line(label, curve["p"], curve["alpha_bp"], model=model, style=source.line_style)


def banded_line(label: str, curve: pd.DataFrame, source: BridgeSource, model: str | None) -> Line:
    line = curve_line(label, curve, source, model)
    return replace(line, lower=curve["lower_bp"], upper=curve["upper_bp"])


def curve_panel(source: BridgeSource, marks: Iterable[Mark], title: str = "") -> Panel:
    return Panel(source.share_label, ALPHA_LABEL, tuple(marks), title=title, y_rules=(0,))


def model_lines(curves: pd.DataFrame, source: BridgeSource) -> list[Line]:
    return [curve_line(model, rows, source, model) for model, rows in groups(curves, "model")]


def spread(
    frame: pd.DataFrame, *, rows: str, across: str, value: Column
) -> tuple[pd.DataFrame, tuple[Column, ...]]:
    """A row for each of ``rows``, and a column like ``value`` for each of ``across``."""
    wide = pd.DataFrame(index=pd.Index(frame[rows].unique(), name=rows))
    columns = []
    for number, (heading, part) in enumerate(groups(frame, across)):
        field, stars = f"{value.field}_{number}", value.stars and f"{value.stars}_{number}"
        wide[field] = part.set_index(rows)[value.field]
        if stars:
            wide[stars] = part.set_index(rows)[value.stars]
        columns.append(
            Column(field, heading, value.format, stars=stars, spread=Spread(value.field, across))
        )
    return wide.reset_index(), tuple(columns)
