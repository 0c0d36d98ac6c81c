"""How a diagnosis is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import Diagnosis
from capaxis._analyses.inputs.bridges import BridgeKey
from capaxis._analyses.inputs.options import SCHEDULES, Inference
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.wording import listed, p_text
from capaxis._render import Chart, Column, Result, Table
from capaxis._stats.verdict import LEVEL, MIN_OBS_FOR_VERDICT


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiagnoseResult(Result):
    """The paper's main table, with a record for each model and schedule."""

    curves: pd.DataFrame
    """``model, p, alpha_bp, se_bp``, and the simultaneous band's ``lower_bp`` and ``upper_bp``."""


def diagnose_result(
    diagnosis: Diagnosis,
    sample: Sample,
    inference: Inference,
    *,
    warnings: Sequence[str],
    provenance: dict[str, Any],
) -> DiagnoseResult:
    table, key = diagnosis.table, sample.key
    is_side_by_side = table["schedule"].nunique() > 1
    setting = key.describe(with_schedule=not is_side_by_side)
    charts = _schedule_charts if is_side_by_side else _curve_charts
    return DiagnoseResult(
        table=table,
        curves=diagnosis.curves,
        findings=(*_verdicts(table, sample), *_close_calls(table)),
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=provenance,
        exhibits=(
            *_tables(table, sample, inference, setting),
            *charts(diagnosis.curves, key, setting, sample.note),
        ),
    )


def verdict_sentence(table: pd.DataFrame) -> str:
    """What the ISE test says of each model, in lower case and without a full stop."""
    rejected = [
        f"{row.model} (SA {row.sa_bp:+,.1f} bp a year, {p_text(row.p_verdict)})"
        for row in table[table["is_rejected"].eq(True)].itertuples()
    ]
    kept = table.loc[table["is_rejected"].eq(False), "model"].tolist()
    if not rejected and not kept:
        if table["n_obs"].iloc[0] < MIN_OBS_FOR_VERDICT:
            return f"there is no verdict, which needs {MIN_OBS_FOR_VERDICT} observations"
        return "there is no verdict, because the factors leave no residual"
    if not rejected:
        return f"the ISE test at 5% does not reject a zero curve for {listed(kept, 'or')}"
    others = f", but not for {listed(kept, 'or')}" if kept else ""
    return f"the ISE test at 5% rejects a zero curve for {listed(rejected)}{others}"


def _verdicts(table: pd.DataFrame, sample: Sample) -> list[str]:
    key = sample.key
    returns = f"{sample.n_obs:,} {key.returns_name}"
    returns += " of the nine-boundary bridge" * key.is_coarse
    by_schedule = show.groups(table, "schedule")
    sentences = [
        f"On {returns}{f' under {SCHEDULES[schedule]}' if len(by_schedule) > 1 else ''}, "
        f"{verdict_sentence(rows)}."
        for schedule, rows in by_schedule
    ]
    if "cap_covered" in table:
        sentences.append(
            f"Members with a value of {key.axis} hold {table['cap_covered'].iloc[0]:.1%} of the "
            "universe's cap, on average."
        )
    return sentences


def _close_calls(table: pd.DataFrame) -> list[str]:
    is_close = (table["p_verdict"] - LEVEL).abs() < 2 * table["p_verdict_mc_se"]
    if not is_close.any():
        return []
    return [
        f"For {listed(table.loc[is_close, 'model'].unique())} the p-value is within two simulation "
        "errors of 5%, so another seed could change the verdict. Use more --draws."
    ]


def _tables(
    table: pd.DataFrame, sample: Sample, inference: Inference, setting: str
) -> tuple[Table, Table]:
    rule, lags = sample.rule, int(table["hac_lags"].iloc[0])
    group = None
    if table["schedule"].nunique() > 1:
        group, headings = "formation", {k: v[0].upper() + v[1:] for k, v in SCHEDULES.items()}
        table = table.assign(formation=table["schedule"].map(headings))
    main = Table(
        "diagnose",
        f"Bridge-alpha functionals and tests: {setting}",
        table,
        (
            show.MODEL,
            show.SA,
            Column(f"rank_t{show.suffix_of(rule)}", "t", ".2f", tex="$t$"),
            Column("rank_r2", "R²", ".3f", tex="Rank $R^2$"),
            show.IAE,
            show.ISE,
            show.SUP,
            Column("coherence", "CR", ".2f", tex="$CR$"),
            *show.p_columns(show.suffix_of(rule)),
            show.REJECTED,
        ),
        notes=(
            show.UNITS_NOTE,
            "t, R² and p SA come from the rank-area portfolio. CR is the coherence ratio, the size "
            "of SA over IAE.",
            f"The other p-values use {inference.draws:,} draws; the verdict is ISE's at 5%.",
            show.basis_note(rule, lags),
            sample.note,
            *sample.loss_notes,
        ),
        group=group,
    )
    other_name, other_suffix = ("The paper's", "") if rule.is_short else ("Small-sample", "_small")
    other = Table(
        "diagnose_checks",
        f"{other_name} p-values, and checks: {setting}",
        table,
        (
            show.MODEL,
            Column(f"rank_t{other_suffix}", "t", ".2f", tex="$t$"),
            *show.p_columns(other_suffix),
            Column("sup_at", "SUP at p", ".3f"),
            Column("rank_alpha_bp", "Rank alpha", ",.1f"),
            Column("quantization_bp", "Quantization", ",.2f"),
        ),
        notes=(
            f"These tests use {lags} Newey-West lags, and reject too often on a sample this short."
            if rule.is_short
            else f"These {show.small_sample_note(rule)}",
            "Quantization is SA less the rank-area alpha, in basis points a year.",
        ),
        group=group,
        is_detail=not rule.is_short,
    )
    return main, other


def _curve_charts(curves: pd.DataFrame, key: BridgeKey, setting: str, note: str) -> list[Chart]:
    by_model = show.groups(curves, "model")
    overlay = show.curve_panel(key, (show.curve_line(m, rows, key, m) for m, rows in by_model))
    bands = [show.curve_panel(key, [show.banded_line(m, rows, key, m)], m) for m, rows in by_model]
    charts = [
        Chart("curves", f"Bridge-alpha curves: {setting}", (overlay,), (note,)),
        Chart(
            "bands",
            f"Curves with simultaneous bands: {setting}",
            tuple(bands),
            (show.BAND_NOTE, note),
        ),
    ]
    return charts if len(by_model) > 1 else charts[1:]


def _schedule_charts(curves: pd.DataFrame, key: BridgeKey, setting: str, note: str) -> list[Chart]:
    panels = tuple(
        show.curve_panel(
            key,
            (
                show.curve_line(SCHEDULES[schedule].removesuffix(" formation"), curve, key)
                for schedule, curve in show.groups(rows, "schedule")
            ),
            title=model,
        )
        for model, rows in show.groups(curves, "model")
    )
    return [Chart("schedules", f"Bridge-alpha curves by formation: {setting}", panels, (note,))]
