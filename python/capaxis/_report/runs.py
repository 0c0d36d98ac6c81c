"""Run analyses for a report: with the report's options, noting what cannot run."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from capaxis._render import Result
from capaxis.errors import BusyError, InputError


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

    def run(self, analysis: str, name: str | None = None, **overrides: object) -> Run:
        name = name or analysis
        self._announce(f"Running {analysis.replace('_', '-')}")
        method = getattr(self._warehouse, analysis)
        taken = inspect.signature(method).parameters
        options = {key: value for key, value in self._options.items() if key in taken}
        try:
            result = method(**options | overrides)
        except InputError as error:
            return Run(name, None, str(error))
        self._require_same_build(result)
        self.results.append(result)
        return Run(name, result)

    def _require_same_build(self, result: Result) -> None:
        first = (self.results or [result])[0].provenance
        if any(result.provenance[key] != first[key] for key in ("input_checksums", "vars")):
            raise BusyError(
                "A build replaced the tables while the report was reading them, so its parts would "
                "disagree. Run `capaxis report` again."
            )
