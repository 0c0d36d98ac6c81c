"""Run a report's analyses, two at a time, noting those that cannot run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from capaxis._store.database import Database
from capaxis._store.threads import in_threads
from capaxis.errors import InputError

_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True)
class Job(Generic[_Outcome]):
    """One call of an analysis, with all its options but the database."""

    name: str
    """The analysis, and after a hyphen what tells this call from its others. It names files."""
    call: Callable[[Database], _Outcome]


@dataclass(frozen=True, eq=False)
class Run(Generic[_Outcome]):
    """What a job gave, or the reason that it gave nothing."""

    name: str
    outcome: _Outcome | None
    absence: str | None = None


@dataclass(frozen=True)
class Runner:
    """Every job reads the same build, even if another replaces it meanwhile."""

    database: Database
    announce: Callable[[str], None]

    def run(
        self, jobs: Iterable[Job[_Outcome]], then: Callable[[_Outcome], None] = lambda _: None
    ) -> list[Run[_Outcome]]:
        """In the order of the jobs, whichever ends first. ``then`` sees each outcome at once."""

        def run_one(job: Job[_Outcome]) -> Run[_Outcome]:
            self.announce(f"Running {job.name.partition('-')[0].replace('_', '-')}")
            try:
                with self.database.another_connection() as database:
                    outcome = job.call(database)
            except InputError as error:
                return Run(job.name, None, str(error))
            then(outcome)
            return Run(job.name, outcome)

        return in_threads(run_one, jobs)
