"""Work that dbt repeats or never uses, which would be a third of a small build.

Only the process of `child.py` takes these shortcuts. None changes what dbt does, and one whose
hook a later dbt lacks has no effect.
"""

from collections.abc import Callable
from typing import Any


def take_shortcuts() -> None:
    from dbt_common.clients.jinja import MacroFuzzEnvironment
    from mashumaro.jsonschema import schema

    # To write a field's default into a JSON schema, mashumaro generates and compiles a whole class.
    # dbt uses the schemas only to validate, which ignores defaults.
    vars(schema)["_default"] = lambda *_: None
    MacroFuzzEnvironment.compile = _remembering(MacroFuzzEnvironment.compile)  # type: ignore[method-assign]


def _remembering(compile_template: Callable[..., Any]) -> Callable[..., Any]:
    """dbt compiles a model or a hook each time that it renders it, in a new environment."""
    compiled: dict[tuple[type, str], Any] = {}

    def compile_once(environment: Any, source: Any, *args: Any, **kwargs: Any) -> Any:
        if args or kwargs or not isinstance(source, str):
            return compile_template(environment, source, *args, **kwargs)
        key = (type(environment), source)
        if key not in compiled:
            compiled[key] = compile_template(environment, source)
        return compiled[key]

    return compile_once
