"""The two parts of every analysis.

Each analysis is a package. Its `compute.py` reads the warehouse and returns `Numbers`, with no
word of display. Its `present.py` turns those into a `Result`: sentences, tables and charts. Its
`__init__.py` joins the two as `run`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypedDict, TypeVar

import pandas as pd

from capaxis._render import Result


class _Carried(TypedDict):
    table: pd.DataFrame
    warnings: tuple[str, ...]
    provenance: dict[str, Any]


@dataclass(frozen=True, kw_only=True, eq=False)
class Numbers:
    """What every analysis computes. Each subclass adds what its own presentation needs."""

    table: pd.DataFrame
    warnings: list[str]
    provenance: dict[str, Any]

    @property
    def carried(self) -> _Carried:
        """The parts that go into the `Result` as they are, with each warning once."""
        warnings = tuple(dict.fromkeys(self.warnings))
        return {"table": self.table, "warnings": warnings, "provenance": self.provenance}


_Options = ParamSpec("_Options")
_Numbers = TypeVar("_Numbers", bound=Numbers)
_Result = TypeVar("_Result", bound=Result)


def joined(
    compute: Callable[_Options, _Numbers], present: Callable[[_Numbers], _Result]
) -> Callable[_Options, _Result]:
    def run(*arguments: _Options.args, **keywords: _Options.kwargs) -> _Result:
        return present(compute(*arguments, **keywords))

    return run
