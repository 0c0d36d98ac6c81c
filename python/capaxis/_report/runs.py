"""Run a report's analyses, two at a time, noting those that cannot run."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

from capaxis._store.database import Database
from capaxis._store.resources import thread_limit
from capaxis.errors import InputError

_MOST_AT_ONCE = 2  # NumPy and DuckDB release the GIL, but each analysis needs its own memory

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

    def run(self, jobs: Iterable[Job[_Outcome]]) -> list[Run[_Outcome]]:
        """In the order of the jobs, whichever ends first."""
        with ThreadPoolExecutor(min(thread_limit(), _MOST_AT_ONCE)) as pool:
            return list(pool.map(self._run_one, jobs))

    def _run_one(self, job: Job[_Outcome]) -> Run[_Outcome]:
        self.announce(f"Running {job.name.partition('-')[0].replace('_', '-')}")
        try:
            with self.database.another_connection() as database:
                return Run(job.name, job.call(database))
        except InputError as error:
            return Run(job.name, None, str(error))
