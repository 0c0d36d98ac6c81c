"""The dbt project: where it is, and which vars it takes."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from capaxis.errors import InputError


def dbt_project_dir() -> Path:
    """The copy inside an installed wheel, or else the checkout's root."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_dbt"
    return packaged if (packaged / "dbt_project.yml").exists() else package.parents[1]


def vars_as_json(values: Mapping[str, object]) -> str:
    """Vars for dbt's command line. The project checks their ranges (`macros/hooks/vars.sql`).

    dbt would ignore a mistyped name, and would run a text value as Jinja.
    """
    import yaml

    known = yaml.safe_load((dbt_project_dir() / "dbt_project.yml").read_text("utf-8"))["vars"]
    for name, value in values.items():
        if name not in known:
            raise InputError(f"There is no var {name!r}. The vars are {', '.join(known)}.")
        items = value if isinstance(value, list | tuple) else [value]
        if not all(map(_is_plain, items)):
            raise InputError(
                f"The var {name} cannot be {value!r}. Give a value of the same kind as its "
                f"default, {json.dumps(known[name])}."
            )
    return json.dumps(dict(values), sort_keys=True)


def _is_plain(value: object) -> bool:
    if isinstance(value, str):
        return re.fullmatch(r"\w+", value) is not None
    return isinstance(value, int | float)
