"""The section that says what a report was made from."""

from typing import Any

import pandas as pd

from capaxis._render import Column, Table
from capaxis._report.outline import Block, Section

_SHOWN_DIGITS = 12


def provenance_section(provenance: dict[str, Any]) -> Section:
    block = Block("provenance", exhibits=(_settings(provenance), _sources(provenance)))
    lead = "The same inputs and settings give the same numbers."
    return Section("provenance", "Inputs and settings", lead, (block,), is_by_model=False)


def _settings(provenance: dict[str, Any]) -> Table:
    settings = {
        "capaxis": f"{provenance['version']} (tables built by {provenance['build_version']})",
        "seed": provenance["seed"],
        "draws": provenance["draws"],
        **{name: value for name, value in provenance["vars"].items() if value is not None},
        **{f"model {name}": factors for name, factors in provenance.get("models", {}).items()},
        **{f"factor file {key}": text for key, text in provenance.get("factor_file", {}).items()},
    }
    values = [", ".join(v) if isinstance(v, list) else str(v) for v in settings.values()]
    frame = pd.DataFrame({"setting": list(settings), "value": values})
    columns = (Column("setting", "Setting"), Column("value", "Value"))
    return Table("settings", "Settings", frame, columns)


def _sources(provenance: dict[str, Any]) -> Table:
    frame = pd.DataFrame(provenance["sources"])
    frame["short_sha256"] = frame["sha256"].str[:_SHOWN_DIGITS]
    columns = (
        Column("name", "File"),
        Column("first_date", "From"),
        Column("last_date", "To"),
        Column("vintage", "Vintage"),
        Column("short_sha256", "SHA-256"),
    )
    note = f"Checksums are cut to {_SHOWN_DIGITS} digits. provenance.json has them whole."
    return Table("sources", "Input files", frame, columns, notes=(note,))
