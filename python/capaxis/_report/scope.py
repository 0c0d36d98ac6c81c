"""What a report is about, and the main tables that its other sections build on.

The main table is run under every schedule and at both frequencies. The rest keep to the baseline
schedule, so that the whole of CRSP takes under a minute.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

from capaxis._analyses.diagnose import present
from capaxis._analyses.diagnose.compute import Diagnoses, diagnose
from capaxis._analyses.layout import Basis
from capaxis._analyses.sources.opening import open_source
from capaxis._analyses.study.options import FREQUENCIES, Inference, Selection
from capaxis._analyses.study.source import Source
from capaxis._render import Result
from capaxis._report.runs import Job, Run, Runner
from capaxis._report.surveys import Survey, survey_jobs
from capaxis._store.database import Database
from capaxis.errors import InputError


@dataclass(frozen=True, eq=False)
class Scope:
    """What the options and the built tables leave to report on.

    Attributes
    ----------
    asked : the user's own options.
    source : the baseline bridge.
    diagnoses : the main table, by schedule and frequency. The baseline's come first.
    surveys : the atlas and the zoo, by name.
    """

    database: Database
    asked: Selection
    inference: Inference
    source: Source
    diagnoses: dict[tuple[str | None, str], Run[Diagnoses]]
    surveys: dict[str, Run[Survey]]

    @property
    def selection(self) -> Selection:
        """The user's options, with the baseline's bridge and schedule."""
        return replace(self.asked, bridge=self.source.name, schedule=self.source.schedule)

    @property
    def baseline(self) -> dict[str, Run[Diagnoses]]:
        """The main table at each frequency."""
        return {each: self.diagnoses[self.source.schedule, each] for each in FREQUENCIES}

    @cached_property
    def results(self) -> dict[tuple[str | None, str], Result]:
        """Each main table that could be run, as it is shown."""
        runs = self.diagnoses.items()
        return {key: present.result(run.outcome) for key, run in runs if run.outcome}

    @property
    def main(self) -> Diagnoses | None:
        """The daily main table, or failing that the monthly one."""
        return next((run.outcome for run in self.baseline.values() if run.outcome), None)

    @property
    def models(self) -> tuple[str, ...]:
        tables = (run.outcome.table for run in self.baseline.values() if run.outcome)
        return tuple(dict.fromkeys(model for table in tables for model in table["model"]))

    @property
    def survey(self) -> Survey | None:
        """The one that has the most axes."""
        done = (run.outcome for run in self.surveys.values() if run.outcome)
        return max(done, key=lambda survey: len(survey.block.views), default=None)

    def basis(self, schedule: str | None) -> Basis:
        """Of a schedule's main tables."""
        runs = (self.diagnoses[schedule, frequency] for frequency in FREQUENCIES)
        return Basis.of_all([run.outcome.basis for run in runs if run.outcome])

    @property
    def failure(self) -> InputError:
        """Why there is no main table."""
        return InputError(self.baseline[next(iter(self.source.frequencies), "daily")].absence)


def open_scope(runner: Runner, asked: Selection, inference: Inference, is_default: bool) -> Scope:
    """If anything was asked for by name (not ``is_default``), the main table must be possible."""
    source = open_source(runner.database, asked)
    scope = Scope(runner.database, asked, inference, source, {}, {})
    schedules = dict.fromkeys([source.schedule, *source.schedules])
    keys = list(product(schedules, FREQUENCIES))
    runs = runner.run(_main_table(scope, *key) for key in keys)
    scope.diagnoses.update(zip(keys, runs, strict=True))
    if not (is_default or scope.main):
        raise scope.failure
    surveys = runner.run(survey_jobs(runner.database, asked, inference))
    scope.surveys.update((each.name, each) for each in surveys)
    return scope


def _main_table(scope: Scope, schedule: str | None, frequency: str) -> Job[Diagnoses]:
    name = "-".join(["diagnose", *[f"{schedule}_formation"] * bool(schedule), frequency])
    selection = replace(scope.selection, schedule=schedule, frequency=frequency)
    return Job(name, partial(diagnose, selection=selection, inference=scope.inference))
