"""Doubts about the data and the sample, worded alike in every result that they bear on."""

import numpy as np
import pandas as pd

from capaxis._analyses.inputs.bridges import BridgeKey
from capaxis._analyses.inputs.factors import FILE_PROVIDER
from capaxis._analyses.inputs.findings import finding_warnings
from capaxis._analyses.inputs.options import FREQUENCIES
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study
from capaxis._analyses.wording import counted, date_range, listed_briefly
from capaxis._stats.verdict import MIN_OBS_FOR_VERDICT
from capaxis._store.database import Database

_LONGEST_STEP_IN_DAYS = {"daily": 14, "monthly": 31}
_LOW_COVERAGE = 0.99
_NINE_BOUNDARIES = (
    "This is the nine-boundary bridge of French's size deciles, not the paper's bridge of stocks. "
    "It sees nothing inside the top decile."
)


def caveats(study: Study, sample: Sample, *, has_verdict: bool = True) -> list[str]:
    """Everything that a result on this sample should repeat."""
    return [
        *data_caveats(study.database, sample.key, sample.period),
        *sample_caveats(sample, has_verdict=has_verdict),
        *_days_missing_from_months(study.database, sample),
        *study.library.file_warnings,
        *_unused_file(study, sample),
    ]


def data_caveats(database: Database, key: BridgeKey, period: Period) -> list[str]:
    """What the load and the build found odd, where it falls in the period."""
    if key.is_public:
        return [*build_caveats(database), _NINE_BOUNDARIES]
    return [
        *build_caveats(database),
        *finding_warnings(database, period),
        *_early_start(database, period),
        *_low_coverage(database, key, period),
    ]


def build_caveats(database: Database) -> list[str]:
    stale = (
        "These tables are older than the loaded data, so the result leaves out the last load or "
        "undo. Run `capaxis build`."
    )
    return [stale] * database.is_stale + list(database.info.load_warnings)


def sample_caveats(sample: Sample, *, has_verdict: bool = True) -> list[str]:
    frequency = sample.key.frequency
    unit = FREQUENCIES[frequency].unit
    found = []
    if len(lost := sample.lost["the bridge"]):
        lacking = [name for name, dates in sample.lost.items() if not lost.isin(dates).all()]
        found.append(
            f"The common sample ({sample.span}) leaves out {counted(len(lost), unit)} of the "
            f"bridge, for want of factors from {listed_briefly(lacking)}."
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


def axis_coverage(database: Database, key: BridgeKey, period: Period) -> pd.Series:
    """The share of members' cap that has a value, at each formation held during the period."""
    formations = database.frame(
        """
        select formation_date, cap_covered from audit.axis_coverage
        where schedule = ? and axis = ?
        qualify formation_date <= ?
            and coalesce(lead(formation_date) over (order by formation_date) > ?, true)
        order by formation_date
        """,
        [key.schedule, key.axis, period.last, period.first],
    )
    return formations.set_index("formation_date")["cap_covered"]


def _early_start(database: Database, period: Period) -> list[str]:
    ((first_month_end,),) = database.rows("select min(month_end) from universe_coverage")
    settled = pd.Period(first_month_end, "M") + 12
    if pd.Period(period.first, "M") >= settled:
        return []
    return [
        "The sample starts within 12 months of the data. Membership depends on its own past, so "
        f"the early universe differs from what a longer history gives. Load earlier data, or use "
        f"--start {settled}."
    ]


def _days_missing_from_months(database: Database, sample: Sample) -> list[str]:
    """A daily sample just loses such a day, but a monthly factor still holds its return."""
    key, period = sample.key, sample.period
    if key.frequency == "daily" or key.is_public:
        return []
    ((count, first),) = database.rows(
        """
        select count(*), min(date) from (
            select date from factors
            where frequency = 'daily' and provider in ('ff3', 'ff5', 'q5') and date between ? and ?
            except
            select date from rank_area_daily where schedule = ? and axis = ?
        )
        """,
        [period.first, period.last, key.schedule, key.axis],
    )
    if not count:
        return []
    return [
        f"The bridge lacks {counted(count, 'trading day')} that the daily factors have, the first "
        f"on {first}. Its monthly returns miss what the monthly factors include. Load the missing "
        "dates, or set --start or --end."
    ]


def _low_coverage(database: Database, key: BridgeKey, period: Period) -> list[str]:
    if not key.has_own_axis:
        return []
    covered = axis_coverage(database, key, period)
    if not covered.min() < _LOW_COVERAGE:
        return []
    return [
        f"Members with a value of {key.axis} hold {covered.mean():.1%} of the universe's cap on "
        f"average, and {covered.min():.1%} at the formation of {covered.idxmin():%Y-%m-%d}. The "
        "rest are left out of this axis's market."
    ]


def _unused_file(study: Study, sample: Sample) -> list[str]:
    file = study.selection.factor_file
    if not file or any(factor.provider == FILE_PROVIDER for factor in sample.factors):
        return []
    example = next(f for f in study.library.factors() if f.provider == FILE_PROVIDER)
    return [f"No model uses {file.name}. Name its factors, as in --model mine=FF5+{example}."]
