"""Run analyses for a report: with the report's options, noting what cannot run."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from capaxis._render import Result
from capaxis._store.resources import thread_limit
from capaxis.errors import BusyError, InputError

_MOST_AT_ONCE = 2  # NumPy and DuckDB release the GIL, but each analysis needs its own memory


@dataclass(frozen=True)
class Call:
    """A method of the warehouse, and the arguments that differ from the report's."""

    analysis: str
    variant: str = ""
    """What tells it from the analysis's other calls, in the names of its files."""
    arguments: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Run:
    """An analysis's result, or the reason that there is none."""

    name: str
    result: Result | None
    absence: str | None = None


class Runner:
    """Calls the methods of ``warehouse``, giving each the ``options`` that it takes."""

    def __init__(
        self, warehouse: object, options: Mapping[str, object], announce: Callable[[str], None]
    ) -> None:
        self._warehouse = warehouse
        self._options = options
        self._announce = announce
        self.results: list[Result] = []

    def run(self, calls: Iterable[Call]) -> list[Run]:
        """In the order of the calls, whichever ends first."""
        with ThreadPoolExecutor(min(thread_limit(), _MOST_AT_ONCE)) as pool:
            runs = list(pool.map(self._run_one, calls))
        self.results += [run.result for run in runs if run.result]
        self._require_one_build()
        return runs

    def _run_one(self, call: Call) -> Run:
        self._announce(f"Running {call.analysis.replace('_', '-')}")
        name = "-".join(filter(None, [call.analysis, call.variant]))
        method = getattr(self._warehouse, call.analysis)
        taken = inspect.signature(method).parameters
        options = {key: value for key, value in self._options.items() if key in taken}
        try:
            return Run(name, method(**{**options, **call.arguments}))
        except InputError as error:
            return Run(name, None, str(error))

    def _require_one_build(self) -> None:
        builds = [
            (own.provenance["input_checksums"], own.provenance["vars"]) for own in self.results
        ]
        if any(build != builds[0] for build in builds):
            raise BusyError(
                "A build replaced the tables while the report was reading them, so its parts would "
                "disagree. Run `capaxis report` again."
            )
