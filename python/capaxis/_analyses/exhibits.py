"""Columns, labels and notes that several results show."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from capaxis._analyses.records import groups
from capaxis._analyses.study.options import Inference
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.source import Source
from capaxis._analyses.wording import capitalized, listed, p_text
from capaxis._render import Aside, Column, Line, Panel, Spread
from capaxis._render.charts import Mark
from capaxis._stats.covariance import cosine_terms
from capaxis._stats.sign_flips import block_count
from capaxis._stats.verdict import LEVEL, VerdictRule

AXIS = Column("name", "Axis")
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
    "SA, IAE and SUP are the alpha curve's signed area, integrated absolute error and largest "
    "distance from zero, in basis points (bp) a year. ISE is its integrated squared error."
)
GRS_NOTE = "GRS is Gibbons, Ross and Shanken's test that the same assets' alphas are all zero."
ROBUST_GRS_NOTE = "Robust GRS is Gibbons, Ross and Shanken's test, with Newey-West errors."
STARS_NOTE = "*, ** and *** mark 5%, 1% and 0.1%."
BEYOND_NOTE = Aside("This analysis is not in the paper.")
BAND_NOTE = "A band covers the whole true curve with 95% confidence."


def p_columns(suffix: str) -> tuple[Column, ...]:
    """The four functionals' p-values: those of the test whose fields end in ``suffix``."""
    return tuple(
        Column(f"p_{name.lower()}{suffix}", f"p {name}", "p", tex=f"$p_{{{name}}}$")
        for name in ("SA", "IAE", "ISE", "SUP")
    )


def grs_column(source: Source) -> tuple[Column, str]:
    """The GRS p-value to print, and its note. By day, the classic one rejects too often."""
    if source.frequency == "daily":
        return Column("p_grs_hac", "p robust GRS", "p"), ROBUST_GRS_NOTE
    return Column("p_grs", "p GRS", "p", tex="$p_{GRS}$"), GRS_NOTE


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
        return f"Tests flip the residuals' signs, in {block_count(rule.n_obs)} blocks."
    return capitalized(small_sample_note(rule))


def small_sample_note(rule: VerdictRule) -> str:
    return (
        "tests use the small-sample cosine estimator, with "
        f"{cosine_terms(rule.n_obs)} degrees of freedom."
    )


def verdict_clause(table: pd.DataFrame, sample: Sample) -> str:
    """What the ISE test says of each model in `diagnose`'s records, without a full stop."""
    table = table[["model", "p_verdict", "is_rejected"]]  # picking rows of them all is slow
    rejected = [
        f"{row.model} ({p_text(row.p_verdict)})"
        for row in table[table["is_rejected"].eq(True)].itertuples()
    ]
    kept = table[table["is_rejected"].eq(False)]
    if not rejected and kept.empty:
        if not sample.rule.gives_verdict:
            return sample.no_verdict
        return "there is no verdict, because the factors leave no residual"
    if rejected:
        others = f", but not {listed(kept['model'], 'or')}" if len(kept) else ""
        return f"the test rejects {listed(rejected)}{others}"
    only = f" ({p_text(kept['p_verdict'].iloc[0])})" if len(kept) == 1 else ""
    return f"the test does not reject {listed(kept['model'], 'or')}{only}"


def curve_line(label: str, curve: pd.DataFrame, source: Source, model: str | None = None) -> Line:
    return Line(label, curve["p"], curve["alpha_bp"], model=model, style=source.grid.line_style)


def banded_line(label: str, curve: pd.DataFrame, source: Source, model: str | None) -> Line:
    line = curve_line(label, curve, source, model)
    return replace(line, lower=curve["lower_bp"], upper=curve["upper_bp"])


def curve_panel(source: Source, marks: Iterable[Mark], title: str = "") -> Panel:
    return Panel(source.share_label, ALPHA_LABEL, tuple(marks), title=title, y_rules=(0,))


def model_lines(curves: pd.DataFrame, source: Source) -> list[Line]:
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
