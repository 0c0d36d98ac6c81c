"""Columns, labels and notes that several results show."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from capaxis._analyses.inputs.bridges import BridgeKey
from capaxis._render import Column, Line, Panel
from capaxis._render.charts import Mark
from capaxis._stats.covariance import cosine_terms
from capaxis._stats.verdict import LEVEL, LONG_SAMPLE_MONTHS, VerdictRule

MODEL = Column("model", "Model")
OBSERVATIONS = Column("n_obs", "Obs.", ",d")
SA = Column("sa_bp", "SA", ",.1f", tex=r"$\widehat{SA}$")
IAE = Column("iae_bp", "IAE", ",.1f", tex=r"$\widehat{IAE}$")
ISE = Column("ise_bp2", "ISE", ",.0f", tex=r"$\widehat{ISE}$")
SUP = Column("sup_bp", "SUP", ",.1f", tex=r"$\widehat{SUP}$")
REJECTED = Column("is_rejected", "Rejected")

ALPHA_LABEL = "Bridge alpha (bp a year)"
UNITS_NOTE = "SA, IAE and SUP are in basis points a year, and ISE in their square."
STARS_NOTE = "*, ** and *** mark 5%, 1% and 0.1%."
BEYOND_NOTE = "This analysis is not in the paper."
BAND_NOTE = "A band covers the whole true curve with 95% confidence."


def p_columns(suffix: str) -> tuple[Column, ...]:
    """The four functionals' p-values: the paper's, or with "_small" the small-sample ones."""
    return tuple(
        Column(f"p_{name.lower()}{suffix}", f"p {name}", "p", tex=f"$p_{{{name}}}$")
        for name in ("SA", "IAE", "ISE", "SUP")
    )


def stars_notes(table: pd.DataFrame) -> tuple[str, ...]:
    """The key to the stars, if any record has one."""
    return (STARS_NOTE,) if (table["p_verdict"] < LEVEL).any() else ()


def suffix_of(rule: VerdictRule) -> str:
    """What ends the names of the fields that a verdict rests on."""
    return "_small" if rule.is_short else ""


def basis_note(rule: VerdictRule, lags: int) -> str:
    if rule.is_short:
        return f"The sample spans under {LONG_SAMPLE_MONTHS} months, so {small_sample_note(rule)}"
    return f"Tests are the paper's, with {lags} Newey-West lags."


def small_sample_note(rule: VerdictRule) -> str:
    return (
        "tests use the small-sample cosine estimator, with "
        f"{cosine_terms(rule.n_obs)} degrees of freedom."
    )


def share_label(key: BridgeKey) -> str:
    return f"Cumulative cap share p{f', by {key.axis}' if key.has_own_axis else ''}"


def curve_line(label: str, curve: pd.DataFrame, key: BridgeKey, model: str | None = None) -> Line:
    x, y = curve["p"], curve["alpha_bp"]
    return Line(label, x, y, model=model, style="markers" if key.is_coarse else "solid")


def banded_line(label: str, curve: pd.DataFrame, key: BridgeKey, model: str | None) -> Line:
    line = curve_line(label, curve, key, model)
    return replace(line, lower=curve["lower_bp"], upper=curve["upper_bp"])


def curve_panel(key: BridgeKey, marks: Iterable[Mark], title: str = "") -> Panel:
    return Panel(share_label(key), ALPHA_LABEL, tuple(marks), title=title, y_rules=(0,))


def groups(frame: pd.DataFrame, field: str) -> list[tuple[str, pd.DataFrame]]:
    """Each value of a field with its rows, in order of appearance."""
    return [(str(value), rows) for value, rows in frame.groupby(field, sort=False, dropna=False)]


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
        columns.append(Column(field, heading, value.format, stars=stars))
    return wide.reset_index(), tuple(columns)
