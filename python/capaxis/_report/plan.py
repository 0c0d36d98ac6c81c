"""Which analyses a report runs.

The main table is run under every schedule and at both frequencies. The rest keep to the baseline
schedule, so that the whole of CRSP takes under a minute.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from capaxis._analyses.inputs.options import FREQUENCIES, SCHEDULES, Selection, select
from capaxis._report.runs import Call, Run, Runner
from capaxis._store.database import Database

_MILESTONES = ("CAPM", "FF3", "FF5", "q5")  # compared in turn where no model is named


@dataclass(frozen=True)
class Scope:
    """What the options and the built tables leave to report on."""

    bridge: str
    schedule: str  # the baseline
    schedules: tuple[str, ...]
    asked: Selection

    @property
    def is_public(self) -> bool:
        return self.bridge == "public-deciles"

    @property
    def is_narrowed(self) -> bool:
        """Whether the user chose any models or data."""
        return self.asked != select()


@dataclass(frozen=True)
class Runs:
    scope: Scope
    diagnoses: dict[tuple[str, str], Run]  # by schedule and frequency
    others: dict[str, list[Run]]  # by their section's anchor

    @property
    def baseline(self) -> dict[str, Run]:
        """The main table at each frequency."""
        return {key: self.diagnoses[self.scope.schedule, key] for key in FREQUENCIES}


def scope_of(database: Database, choices: Mapping[str, Any]) -> Scope:
    """Without stock data, a report is about French's size deciles."""
    built = {name for (name,) in database.rows("select distinct schedule from rank_area_daily")}
    selection = select(**{name: value for name, value in choices.items() if value is not None})
    bridge = selection.bridge
    has_public = database.rows("select 1 from public_decile_bridge limit 1")
    if choices["bridge"] is None and has_public and not built:
        bridge = "public-deciles"
    if bridge != "stocks":
        built = built - {"daily"} if bridge == "deciles" else set()
    baseline = selection.schedule or next((s for s in SCHEDULES if s in built), "annual_jul")
    schedules = tuple(name for name in SCHEDULES if name in built or name == baseline)
    return Scope(bridge, baseline, schedules, selection)


def run_diagnoses(runner: Runner, schedules: Sequence[str]) -> dict[tuple[str, str], Run]:
    calls = {
        (schedule, frequency): Call(
            "diagnose",
            f"{schedule}_formation-{frequency}",
            {"schedule": schedule, "frequency": frequency},
        )
        for schedule in schedules
        for frequency in FREQUENCIES
    }
    return dict(zip(calls, runner.run(calls.values()), strict=True))


def run_others(runner: Runner, scope: Scope, baseline: Sequence[Run]) -> dict[str, list[Run]]:
    calls = _other_calls(scope, baseline)
    runs = iter(runner.run(call for own in calls.values() for call in own))
    others = {anchor: [next(runs) for _ in own] for anchor, own in calls.items()}
    if not others["lead-lag"][0].result:  # the second would give the same reason
        del others["lead-lag"][1:]
    if not others["compare"]:
        mend = "Name two with --model, or load more factors with `capaxis fetch factors`."
        others["compare"] = [Run("compare", None, f"A comparison needs two models. {mend}")]
    return others


def models_of(diagnoses: Iterable[Run]) -> tuple[str, ...]:
    tables = (run.result.table for run in diagnoses if run.result)
    return tuple(dict.fromkeys(model for table in tables for model in table["model"]))


def comparisons(scope: Scope, baseline: Sequence[Run]) -> list[Call]:
    """The pairs are fixed in advance, never picked by their results."""
    if scope.asked.models:
        first, *rest = dict.fromkeys(scope.asked.models)
        pairs = [(first, other) for other in rest]
    else:
        pairs = list(pairwise(model for model in _MILESTONES if model in models_of(baseline)))[-2:]
    return [
        Call("compare", str(number), {"a": a, "b": b, **_sample_of(baseline)})
        for number, (a, b) in enumerate(pairs, start=1)
    ]


def _other_calls(scope: Scope, baseline: Sequence[Run]) -> dict[str, list[Call]]:
    """By their section's anchor."""
    # The paper's scan is on the monthly schedule.
    is_papers = "monthly" in scope.schedules and not scope.asked.schedule
    scan = {"schedule": "monthly" if is_papers else scope.schedule}
    deciles = {"bridge": scope.bridge if scope.is_public else "deciles"}
    calls = {
        "market": [Call("market")],
        "lead-lag": [Call("lead_lag")],
        "calibration": [Call("calibrate")],
        "factor-map": [Call("scan", arguments=scan)],
        "deciles": [Call("deciles", arguments=deciles)],
        "compare": comparisons(scope, baseline),
        "locate": [Call("locate")],
        "horizon": [Call("horizon")],
        "rolling": [Call("rolling")],
    }
    if "daily" in scope.schedules and scope.schedule != "daily":
        calls["lead-lag"].append(Call("lead_lag", "daily_formation", {"schedule": "daily"}))
    if not scope.is_public:
        public = {"bridge": "public-deciles", "schedule": None, "axis": "market_cap"}
        calls["public-deciles"] = [Call("diagnose", "public_deciles", public)]
    return calls


def _sample_of(baseline: Sequence[Run]) -> dict[str, Any]:
    """The main table's. Two models alone may share more, and so give other numbers than it."""
    for run in baseline:
        if run.result:
            record = run.result.table.iloc[0]
            form = "%Y-%m-%d" if record.frequency == "daily" else "%Y-%m"
            dates = {end: format(record[f"sample_{end}"], form) for end in ("start", "end")}
            return dates | {"frequency": record.frequency}
    return {}
