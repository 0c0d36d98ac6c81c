"""Work that dbt repeats or never uses, which would be a third of a small build.

Only the process of `child.py` takes these shortcuts. None changes what dbt builds. They reach into
dbt 1.11, which pyproject.toml requires, so check them when that changes.
"""

from collections.abc import Callable
from typing import Any

# These are almost half of dbt's events. build.log keeps each statement, its time and each result.
_CHATTER = {
    *("NewConnectionOpening", "ConnectionReused", "ConnectionUsed", "ConnectionClosed"),
    *("SQLCommit", "NodeStart", "NodeCompiling", "NodeExecuting", "WritingInjectedSQLForNode"),
}


def take_shortcuts() -> None:
    from dbt_common.clients.jinja import MacroFuzzEnvironment
    from dbt_common.events.event_manager import EventManager
    from mashumaro.jsonschema import schema

    # To write a field's default into a JSON schema, mashumaro generates and compiles a whole class.
    # dbt uses the schemas only to validate, which ignores defaults.
    vars(schema)["_default"] = lambda *_: None
    MacroFuzzEnvironment.compile = _remembering(MacroFuzzEnvironment.compile)  # type: ignore[method-assign]
    EventManager.fire_event = _without_chatter(EventManager.fire_event)  # type: ignore[method-assign]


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


def _without_chatter(fire_event: Callable[..., None]) -> Callable[..., None]:
    def fire_if_useful(manager: Any, e: Any, *args: Any, **kwargs: Any) -> None:
        if type(e).__name__ not in _CHATTER:
            fire_event(manager, e, *args, **kwargs)

    return fire_if_useful
