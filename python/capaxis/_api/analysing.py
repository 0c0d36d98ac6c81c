"""How a method of `Warehouse` runs an analysis."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from capaxis._analyses.study.options import bind
from capaxis._render import Result
from capaxis._store.database import reading
from capaxis._store.folder import Folder

_Result = TypeVar("_Result", bound=Result)


class Analysing:
    _folder: Folder

    def _run(
        self, analysis: Callable[..., _Result], arguments: Mapping[str, Any], **own: object
    ) -> _Result:
        """``arguments`` are the method's `locals()`, of which `bind` takes the shared options."""
        selection, inference = bind(arguments)
        with reading(self._folder) as database:
            return analysis(database, selection, inference, **own)
