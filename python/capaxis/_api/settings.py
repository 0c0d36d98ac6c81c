"""Show and change the settings that stay with a warehouse."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import pandas as pd

from capaxis._render import Column, Result, Table
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.orphans import require_manifest_if_used
from capaxis._store.settings import (
    Settings,
    as_text,
    default_settings,
    plain_values,
    read_settings,
    require_known,
    write_settings,
)
from capaxis._version import VERSION
from capaxis.errors import BusyError, InputError

# What a build does where the default depends on the data.
_WHEN_UNSET = {
    "currency": "USD for CRSP, else unknown",
    "breakpoint_exchanges": "NYSE, or all if there is none",
    "panel_factors": "true for a mapped panel, false for CRSP",
    "days_per_year": "the calendar's own number",
    "risk_free": "French's for CRSP, else your own if there is one",
}


def settings(folder: Folder, values: Mapping[str, object], reset: Sequence[str]) -> Result:
    """Store ``values`` and forget ``reset``, all or none. Then list every setting."""
    defaults = default_settings()
    if values or reset:
        _change(folder, plain_values(values, defaults, "setting"), reset, defaults)
    stored, findings = read_settings(folder), []
    with (
        suppress(InputError, BusyError),
        reading(folder, allow_stale=True) as database,
    ):
        if database.info.stock_rows_location == "snapshot":
            stored = {n: v for n, v in database.info.vars.items() if v != defaults.get(n)}
            findings.append("This is a snapshot. These are the settings that it was built with.")
        elif names := database.changed_settings:
            findings.append(f"Run `capaxis build` to apply the change to {', '.join(names)}.")
    table = pd.DataFrame(
        {
            "name": list(defaults),
            "value": pd.Series([stored.get(n, v) for n, v in defaults.items()], dtype=object),
            "default": pd.Series(list(defaults.values()), dtype=object),
            "is_stored": [name in stored for name in defaults],
        }
    )
    return Result(
        table=table,
        findings=tuple(findings or [f"Every build in {folder.root} uses these settings."]),
        doubts=(),
        provenance={"version": VERSION, "is_synthetic": False},
        exhibits=(_exhibit(defaults, stored),),
    )


def _change(folder: Folder, values: Settings, reset: Sequence[str], defaults: Settings) -> None:
    with writing(folder, "settings"):
        require_manifest_if_used(folder)
        stored = read_settings(folder)
        for name in reset:
            require_known(name, defaults | stored, "setting")
            if name in values:
                raise InputError(f"The setting {name} is both set and reset. Do one or the other.")
        changed = stored | values | dict.fromkeys(reset)
        write_settings(folder, {name: v for name, v in changed.items() if v is not None})


def _exhibit(defaults: Settings, stored: Settings) -> Table:
    rows = [
        {
            "name": name,
            "stored": as_text(stored[name]) if name in stored else "",
            "default": _WHEN_UNSET.get(name, "none") if default is None else as_text(default),
        }
        for name, default in defaults.items()
    ]
    columns = tuple(map(Column, rows[0], ("Setting", "Your value", "Default")))
    return Table("settings", "Settings", pd.DataFrame(rows), columns)
