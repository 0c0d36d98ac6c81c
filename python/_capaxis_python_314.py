"""Let dbt-core 1.11 run on Python 3.14.

dbt-core 1.11 requires mashumaro below 3.15, which predates two changes in Python 3.14:

1. `typing.Union` became a class, so mashumaro no longer recognises a union, and dbt cannot start.
2. A class's annotations left its `__dict__`, so mashumaro misses fields' defaults and options.

mashumaro 3.17 handles both, but only dbt-core 1.12 allows it, and that release downloads a program
while it installs, which fails on a closed network. Delete this module and its .pth file once
capaxis can require a dbt that runs on 3.14.

capaxis_python_314.pth imports this module when Python 3.14 or later starts, so that plain `dbt`
works as well as `capaxis build`. It stands outside the package, and does nothing until an old
mashumaro is imported, so that other programs are not slowed or changed.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType


class _Finder:
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name) if name == "mashumaro" else None
        if spec is None or spec.origin is None:
            return None
        spec.loader = _AdaptingLoader(name, spec.origin)
        return spec


class _AdaptingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if not hasattr(import_module("mashumaro.core.const"), "PY_314_MIN"):
            _adapt_mashumaro()


def _adapt_mashumaro() -> None:
    import typing

    annotationlib = import_module("annotationlib")
    helpers = import_module("mashumaro.core.meta.helpers")
    was_special = helpers.is_special_typing_primitive

    def is_special(kind: object) -> bool:
        return kind is typing.Union or bool(was_special(kind))

    def own_annotations(builder: typing.Any) -> object:
        return annotationlib.get_annotations(builder.cls, format=annotationlib.Format.FORWARDREF)

    for name in ("helpers", "types.pack", "types.unpack"):
        vars(import_module(f"mashumaro.core.meta.{name}"))[was_special.__name__] = is_special
    code_builder = import_module("mashumaro.core.meta.code.builder").CodeBuilder
    code_builder.annotations = property(own_annotations)


if sys.version_info >= (3, 14):
    sys.meta_path.insert(0, _Finder())
