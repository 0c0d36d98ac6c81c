"""What is loaded and what is built."""

from dataclasses import asdict, fields

import pandas as pd

from capaxis._doubts import Doubt, Severity
from capaxis._render import Column, Result, Table
from capaxis._store.contents import describe_bridges
from capaxis._store.database import BuildInfo, Database, reading
from capaxis._store.folder import Folder
from capaxis._store.manifest import Source, damaged_files, describe_damage, read_manifest
from capaxis._store.settings import as_text
from capaxis._version import VERSION
from capaxis.errors import BusyError, InputError


def status(folder: Folder) -> Result:
    """One record for each series of each source file. Works before a build, and on a snapshot."""
    manifest = read_manifest(folder)
    info, build_findings = _build_state(folder)
    if folder.manifest.exists() or info is None:
        sources, warnings = manifest.current.sources, manifest.current.warnings
    else:
        sources, warnings = info.sources, info.load_warnings
    if damaged := damaged_files(folder, manifest.current):
        warnings = (describe_damage(folder, damaged), *warnings)
        build_findings.insert(0, "Some raw files are missing or damaged, so no build can run.")
    table = pd.DataFrame(map(asdict, sources), columns=[field.name for field in fields(Source)])
    table["is_built"] = [bool(info and info.is_finished and s in info.sources) for s in sources]

    findings = [f"Warehouse: {folder.root}"]
    if not sources:
        findings.append("Nothing is loaded. Run `capaxis load` on your files, or `capaxis demo`.")
    if sources or info:
        findings += build_findings
    if manifest.earlier:
        findings.append("`capaxis undo` can take back the last load.")
    if manifest.undone:
        findings.append("`capaxis redo` can bring back the load that was taken back.")
    return Result(
        table=table,
        findings=tuple(findings),
        doubts=tuple(Doubt("load", Severity.WARNING, text) for text in warnings),
        provenance={
            "version": VERSION,
            "vars": info.vars if info else {},
            "is_synthetic": any(source.is_synthetic for source in sources),
        },
        exhibits=(_by_series(table),) if sources else (),
    )


def _build_state(folder: Folder) -> tuple[BuildInfo | None, list[str]]:
    if not folder.database.exists():
        return None, ["Nothing is built yet. Run `capaxis build`."]
    try:
        with reading(folder, allow_unfinished=True) as database:
            return database.info, _describe(database)
    except BusyError as error:
        return None, [str(error)]
    except InputError as error:
        if not folder.manifest.exists():  # there is nothing else to tell
            raise
        return None, [str(error)]


def _describe(database: Database) -> list[str]:
    info = database.info
    if not info.is_finished:
        return ["The last `dbt build` did not finish. Run `capaxis build`."]
    settings = (
        f"{name}={as_text(value)}" for name, value in info.vars.items() if value is not None
    )
    one_off = ", ".join(info.one_off_vars) if info.format_version > 1 else ""
    why_stale = database.why_stale()
    findings = [
        f"The build is stale. {why_stale}" if why_stale else "The build is up to date.",
        f"Built by capaxis {info.product_version}.",
        *describe_bridges(database),
        f"Settings of this build: {' '.join(settings)}.",
        one_off and f"Given with --vars, and so not kept for the next build: {one_off}.",
        database.why_no_stock_rows(),
    ]
    if n_odd := database.rows("select count(*) from audit.findings")[0][0]:
        findings.append(f'Odd values: {n_odd:,}. See `capaxis query "from audit.findings"`.')
    return [finding for finding in findings if finding]


def _by_series(sources: pd.DataFrame) -> Table:
    rows = [
        {
            "series": series,
            "first_date": min(files["first_date"].dropna(), default=None),
            "last_date": max(files["last_date"].dropna(), default=None),
            "vintage": ", ".join(files["vintage"].dropna().unique()) or None,
            "files": files["name"].iloc[0] if len(files) == 1 else f"{len(files)} files",
        }
        for series, files in sources.groupby("series")
    ]
    headings = ("Series", "From", "To", "Vintage", "File")
    return Table("status", "Loaded data", pd.DataFrame(rows), tuple(map(Column, rows[0], headings)))
