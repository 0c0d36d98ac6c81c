"""`unload`: remove an axis, a provider's factors or a set of portfolios."""

from dataclasses import replace

from capaxis._ingest.base.account import LoadSummary, listed, quoted
from capaxis._ingest.base.series_tables import SERIES_TABLES
from capaxis._ingest.base.workspace import open_workspace
from capaxis._ingest.store import history
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._store.engine import literal
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis._store.manifest import describe_damage, read_manifest
from capaxis._store.sorts import SIZE
from capaxis.errors import InputError

# For each option: the raw table, and SQL for the name that the option knows a row by.
_NAMES = {
    "axis": ("characteristics", "axis"),
    "provider": ("factors", "provider"),
    "portfolios": (
        "portfolios",
        f"if(origin = 'two-way' and provider is null, portfolio_set, "
        f"if(axis = '{SIZE}', 'size', axis))",
    ),
}


def unload(folder: Folder, **names: str | None) -> LoadSummary:
    """Give one of ``axis``, ``provider`` and ``portfolios``. `undo` takes it back."""
    chosen = [(option, name) for option, name in names.items() if name is not None]
    if len(chosen) != 1:
        raise InputError("Say what to unload, with one of --axis, --provider and --portfolios.")
    if not folder.manifest.exists():
        raise InputError(f"Nothing was loaded into {folder.root}, so there is nothing to unload.")
    [(option, name)] = chosen
    raw = _NAMES[option][0]
    with writing(folder, "unload"), open_workspace(folder.scratch) as workspace:
        manifest = read_manifest(folder)
        draft, stored = Draft(folder, manifest.current.files, workspace), manifest.current
        draft.verify([raw], WHOLE)
        if lost := [file for file in draft.lost if file.table == raw]:
            raise InputError(describe_damage(folder, lost))
        rows, table, goes = draft.rows(raw), SERIES_TABLES[raw], _rows_named(draft, option, name)
        counts = dict(
            workspace.rows(
                f"select {table.family}, count(*) from {rows} where {goes} group by 1 order by 1"
            )
        )
        draft.put(raw, WHOLE, f"(from {rows} where not ({goes}))")
        gone = counts.keys() - workspace.values(
            f"select distinct {table.family} from {draft.rows(raw)}"
        )
        draft.move_into_place()
        sources = tuple(source for source in stored.sources if source.series not in gone)
        warnings = tuple(history.lasting_warnings(stored, sources))
        left = replace(stored, files=draft.files, sources=sources, warnings=warnings)
        history.commit(folder, manifest, left)
    lines = (
        f"Removed {sum(counts.values()):,} {table.noun}: {listed(map(quoted, counts))}.",
        "Run `capaxis build` next. To take it back, run `capaxis undo`.",
    )
    return LoadSummary(lines, (), has_changed=True)


def _rows_named(draft: Draft, option: str, name: str) -> str:
    """SQL for whether a row has this name. Where a user's portfolios have it, French's stay."""
    raw, column = _NAMES[option]
    rows, name = draft.rows(raw), str(name).strip()
    stored = draft.workspace.values(f"select distinct {column} from {rows} order by all")
    name = "size" if (option, name) == ("portfolios", SIZE) else name
    alike = [name] if name in stored else [s for s in stored if s.casefold() == name.casefold()]
    many = f"if(provider is null, category, provider) is not distinct from {literal(name)}"
    if (
        option == "portfolios"
        and not alike
        and draft.workspace.rows(f"from {rows} where {many} limit 1")
    ):
        return many
    if len(alike) != 1:
        choices = f"Choose from: {listed(map(quoted, stored), 30)}." if stored else "None is."
        raise InputError(f"--{option} {quoted(name)} is not loaded. {choices}")
    named = f"{column} = {literal(alike[0])}"
    own = f"{named} and origin = 'user'"
    has_own = option == "portfolios" and draft.workspace.rows(f"from {rows} where {own} limit 1")
    return own if has_own else named
