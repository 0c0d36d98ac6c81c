"""Settings that stay with a warehouse, in its settings.json. dbt reads that file too.

The defaults are the vars of dbt_project.yml, and the rules are in `macros/settings/rules.sql`.
"""

import json
import numbers
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from capaxis._store.folder import Folder, replace_durably
from capaxis._store.project import plain_macros, project_config
from capaxis._store.schedules import SCHEDULES
from capaxis.errors import InputError

Settings = dict[str, Any]

_LISTS = ("schedules", "breakpoint_exchanges")
_WORDS = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


def default_settings() -> Settings:
    defaults = project_config()["vars"]
    return {name: defaults[name] for name in _rules().setting_names().split()}


def read_settings(folder: Folder) -> Settings:
    """What is stored, which is nothing until a setting is changed."""
    try:
        return dict(json.loads(folder.settings.read_text("utf-8")).items())
    except FileNotFoundError:
        return {}
    except (ValueError, AttributeError) as error:
        raise InputError(
            f"{folder.settings} is damaged ({error}). Delete it, and set its values again with "
            "`capaxis settings`."
        ) from error


def write_settings(folder: Folder, settings: Settings) -> None:
    """Check the settings together, and store them. The caller holds the writer's lock."""
    _require_valid(default_settings() | settings, "setting")
    draft = folder.scratch / folder.settings.name
    draft.write_text(json.dumps(settings, indent=1, sort_keys=True), encoding="utf-8")
    replace_durably(draft, folder.settings)


def checked_vars(folder: Folder, given: Mapping[str, object]) -> Settings:
    """One build's --vars, if they are valid beside the stored settings."""
    known = project_config()["vars"]
    del known["schedule_definitions"]
    values = plain_values(given, known, "var")
    _require_valid(default_settings() | read_settings(folder) | values, "var")
    return values


def require_known(name: str, known: Settings, noun: str) -> None:
    if name not in known:
        raise InputError(f"There is no {noun} {name!r}. The {noun}s are {', '.join(known)}.")


def plain_values(given: Mapping[str, object], defaults: Settings, noun: str) -> Settings:
    """The values as JSON's types. dbt would ignore a mistyped name, and run text as Jinja."""
    values = {}
    for name, value in given.items():
        require_known(name, defaults, noun)
        if name in _LISTS and isinstance(value, str):
            value = [value]
        try:
            values[name] = None if value is None and defaults[name] is None else _plain(value)
        except TypeError:
            fix = (
                "Give plain text with no braces, a number, or true or false."
                if defaults[name] is None
                else f"Give a value of the same kind as its default, {json.dumps(defaults[name])}."
            )
            raise InputError(f"The {noun} {name} cannot be {value!r}. {fix}") from None
    if isinstance(provider := values.get("risk_free"), str):
        # A number is a rate, even if it came as text. `load` stores a provider in lower case.
        values["risk_free"] = _parse("risk_free", provider.lower())
    return values


def dropped_vars_notice(last: Settings, given: Settings, values: Settings) -> str:
    """A sentence on the last build's --vars that this build lost, or nothing."""
    return " ".join(_rules().dropped_vars_notice(last, given, values).split())


def parse_assignments(assignments: Sequence[str]) -> Settings:
    """Read the command line's NAME=VALUE pairs."""
    values: Settings = {}
    for assignment in assignments:
        name, _, text = (part.strip() for part in assignment.partition("="))
        if not text:
            raise InputError(
                f"{assignment!r} has no value. Write NAME=VALUE with no spaces, such as "
                "currency=CNY, or use --reset NAME to return to a default."
            )
        if name in values:
            raise InputError(f"The setting {name} is given twice. Give it once.")
        values[name] = _parse(name, text)
    return values


def _parse(name: str, text: str) -> object:
    if text.lower() in {"none", "null"}:
        return None
    if name in _LISTS:
        return [item.strip(" '\"") for item in text.strip("[]").split(",")]
    if name == "risk_free" and re.fullmatch(r"-?\d*\.?\d+ ?%", text):
        return float(f"{text.rstrip(' %')}e-2")
    for number in int, float:
        with suppress(ValueError):
            return number(text)
    return _WORDS.get(text.lower(), text)


def as_text(value: object) -> str:
    """A value as `capaxis settings` takes it."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _plain(value: object) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, bool):
        return value
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, str) and value.isprintable() and not {"{", "}"} & set(value):
        return value
    raise TypeError(value)


def _require_valid(values: Settings, noun: str) -> None:
    if problems := _rules().setting_problems(values, list(SCHEDULES)).strip():
        name, fix = problems.splitlines()[0].split(": ", 1)
        shown = json.dumps(values[name], ensure_ascii=False)
        raise InputError(f"The {noun} {name} is {shown}. {fix}")


def _rules() -> Any:
    """The macros that dbt itself checks the settings with, so that the two cannot disagree."""
    return plain_macros("settings/rules.sql")
