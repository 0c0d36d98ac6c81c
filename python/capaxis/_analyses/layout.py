"""The two parts of every analysis.

Each analysis is a package. Its `compute.py` opens a study and returns `Numbers`, with no word of
display. Its `present.py` turns those into a `Result`: sentences, tables and charts. Its
`__init__.py` joins the two as `run`.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ParamSpec, TypedDict, TypeVar

import pandas as pd

from capaxis._analyses.study.doubts import gathered
from capaxis._analyses.study.study import Study
from capaxis._doubts import Doubt, Scope
from capaxis._render import Result


@dataclass(frozen=True, eq=False)
class Basis:
    """What a result rests on: where its numbers came from, and what to distrust in them."""

    provenance: dict[str, Any]
    doubts: tuple[Doubt, ...]
    scope: Scope = field(default_factory=Scope)
    factor_returns: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def of(
        cls, *studies: Study, also: Iterable[Doubt] = (), without: Collection[str] = ()
    ) -> "Basis":
        """Every doubt of the studies, but the kinds ``without``, and the analysis's own."""
        doubts = [each for study in studies for each in study.doubts if each.kind not in without]
        scope = Scope.of_all(study.source.scope for study in studies)
        return cls(studies[0].provenance, (*doubts, *also), scope, studies[0].sample.factor_frame)

    @classmethod
    def of_all(cls, bases: Sequence["Basis"]) -> "Basis":
        doubts = tuple(doubt for basis in bases for doubt in basis.doubts)
        return cls({}, doubts, Scope.of_all(basis.scope for basis in bases))

    @property
    def said(self) -> tuple[Doubt, ...]:
        """The doubts as a reader gets them."""
        return tuple(gathered(self.doubts, self.scope))

    def on(self, model: str) -> "Basis":
        return replace(self, doubts=tuple(d for d in self.doubts if d.scope.has_model(model)))


class _Carried(TypedDict):
    table: pd.DataFrame
    doubts: tuple[Doubt, ...]
    provenance: dict[str, Any]
    factor_returns: pd.DataFrame


@dataclass(frozen=True, kw_only=True, eq=False)
class Numbers:
    """What every analysis computes. Each subclass adds what its own presentation needs."""

    table: pd.DataFrame
    basis: Basis

    @property
    def carried(self) -> _Carried:
        """The parts that go into the `Result` as they are."""
        return {
            "table": self.table,
            "doubts": self.basis.said,
            "provenance": self.basis.provenance,
            "factor_returns": self.basis.factor_returns,
        }


_Options = ParamSpec("_Options")
_Numbers = TypeVar("_Numbers", bound=Numbers)
_Result = TypeVar("_Result", bound=Result)


def joined(
    compute: Callable[_Options, _Numbers], present: Callable[[_Numbers], _Result]
) -> Callable[_Options, _Result]:
    def run(*arguments: _Options.args, **keywords: _Options.kwargs) -> _Result:
        return present(compute(*arguments, **keywords))

    return run
