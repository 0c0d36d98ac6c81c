"""Doubts about the data and the sample, worded alike in every result that they bear on."""

from collections.abc import Sequence

import numpy as np

from capaxis._analyses.inputs.factors import FILE_PROVIDER
from capaxis._analyses.inputs.models import PANEL_PROVIDER, Factor
from capaxis._analyses.inputs.options import FREQUENCIES, Inference
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import BRIDGE, Sample
from capaxis._analyses.inputs.study import Study
from capaxis._analyses.sources.base import StoredSource
from capaxis._analyses.wording import date_range, listed_briefly
from capaxis._stats.null_curves import independent_draws
from capaxis._stats.sign_flips import MIN_BLOCKS, block_count
from capaxis._stats.verdict import LEVEL, LONG_SAMPLE_MONTHS, MIN_OBS_FOR_VERDICT
from capaxis._store.database import Database
from capaxis._text import counted

_LONGEST_STEP_IN_DAYS = {"daily": 14, "monthly": 31}


def caveats(
    study: Study, sample: Sample, *, has_verdict: bool = True, also: Sequence[Factor] = ()
) -> list[str]:
    """Everything that a result on this sample, and on the factors ``also``, should repeat."""
    return [
        *data_caveats(study.source, sample.period),
        *sample_caveats(sample, has_verdict=has_verdict),
        *factor_caveats(study, [*sample.factors, *also]),
    ]


def data_caveats(source: StoredSource, period: Period) -> list[str]:
    """What the load and the build found odd, where it falls in the period."""
    return [*build_caveats(source.database), *source.caveats(period)]


def build_caveats(database: Database) -> list[str]:
    return list(database.info.load_warnings)


def sample_caveats(sample: Sample, *, has_verdict: bool = True) -> list[str]:
    frequency = sample.source.frequency
    unit = FREQUENCIES[frequency].unit
    found = []
    if len(lost := sample.lost[BRIDGE]):
        lacking = [name for name, dates in sample.lost.items() if not lost.isin(dates).all()]
        found.append(
            f"The common sample ({sample.span}) leaves out {counted(len(lost), unit)} of the "
            f"bridge, on which there are no factors from {listed_briefly(lacking)}."
        )
    steps = np.diff(sample.dates) / np.timedelta64(1, "D")
    if len(gaps := np.flatnonzero(steps > _LONGEST_STEP_IN_DAYS[frequency])):
        spans = (date_range(sample.dates[gap : gap + 2], frequency) for gap in gaps)
        found.append(
            f"The sample jumps from {listed_briefly(spans, 3)}. Lags and blocks treat the {unit}s "
            "on either side as neighbours. Load the missing dates, or set --start or --end."
        )
    if has_verdict and not sample.rule.gives_verdict:
        found.append(
            f"With {counted(sample.n_obs, unit)}, under {MIN_OBS_FOR_VERDICT} observations, the "
            "p-values are only a guide: there are no stars and no verdict."
        )
    return found


def factor_caveats(study: Study, used: Sequence[Factor]) -> list[str]:
    library, found = study.library, []
    market = Factor(PANEL_PROVIDER, "mkt_rf")
    uses_own_market = library.has_panel_factors and market in used
    if uses_own_market and not library.risk_free(market, study.source.frequency):
        found.append(library.zero_rate_warning(PANEL_PROVIDER))
    if own := study.selection.own_factors:
        found += own.rows.attrs["warnings"]
        if not any(factor.provider == FILE_PROVIDER for factor in used):
            given = [f for f in library.factors() if f.provider == FILE_PROVIDER and f.name != "rf"]
            example = f", as in --model mine={used[0]}+{given[0]}" if given else ""
            found.append(f"No model uses {own.rows.attrs['name']}. Name its factors{example}.")
    return found


def inference_caveats(sample: Sample, inference: Inference) -> list[str]:
    if not (inference.test == "paper" and sample.rule.is_short):
        return []
    return [
        f"The paper's test rejects true models too often on under {LONG_SAMPLE_MONTHS} months. "
        "--test sign-flip and --test small-sample do not."
    ]


def family_caveats(sample: Sample, n_tests: int, inference: Inference) -> list[str]:
    """Sign flips have a smallest p-value, and a large family can need a smaller one."""
    blocks = block_count(sample.n_obs)
    if blocks < MIN_BLOCKS or not sample.rule.gives_verdict:
        return []
    patterns, draws = 2 ** (blocks - 1), independent_draws(inference.draws)
    if n_tests / min(patterns, draws) <= LEVEL:
        return []
    fix = "Use more --draws" if draws < patterns else "Test fewer at once, or widen the dates"
    return [
        f"With {counted(n_tests, 'test')} and only {min(patterns, draws):,} patterns of signs, an "
        f"adjusted p-value may be unable to fall under 5%, however large the error. {fix}."
    ]
