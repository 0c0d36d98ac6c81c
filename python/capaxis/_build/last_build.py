"""What the last build was made from, so that the next one can skip what has not changed."""

import hashlib
import json
import os
import re
from dataclasses import asdict, dataclass
from pathlib import Path

import duckdb

from capaxis._build.draft import FileState, file_state
from capaxis._store.folder import Folder
from capaxis._store.manifest import Inputs
from capaxis._store.project import dbt_project_dir, project_config
from capaxis._store.settings import Settings, read_settings
from capaxis._version import VERSION


@dataclass(frozen=True)
class Ingredients:
    """Everything that a build's tables follow from, as checksums."""

    recipe: str  # whatever can change a model's SQL: the project, the settings and the versions
    sources: dict[str, str]  # each of dbt's raw sources

    @classmethod
    def gather(cls, folder: Folder, inputs: Inputs, given_vars: Settings) -> "Ingredients":
        tables = {file.table for file in inputs.files}
        sources = {
            table: _checksum([file.checksum for file in inputs.files if file.table == table])
            for table in tables
        }
        recipe = [
            project_checksum(given_vars),
            read_settings(folder),
            [VERSION, duckdb.__version__],
            str(folder.root),  # the source views hold it
            # All that the models' macros read in the manifest.
            inputs.allows_gaps,
            "characteristics" in tables,
            sorted(table for table in tables if table.startswith(("crsp_", "panel_"))),
        ]
        return cls(_checksum(recipe), sources | {"manifest": _checksum(asdict(inputs))})

    def changed_sources(self, earlier: "Ingredients") -> list[str]:
        names = self.sources | earlier.sources
        return sorted(name for name in names if self.sources.get(name) != earlier.sources.get(name))


@dataclass(frozen=True)
class LastBuild:
    """A record beside the database. Without it, a build merely visits every model."""

    ingredients: Ingredients
    database: FileState
    contents: list[str]
    test_warnings: dict[str, list[str]]

    @classmethod
    def recall(cls, folder: Folder, ingredients: Ingredients) -> "LastBuild | None":
        """The record, if it has the same recipe and nobody has written to the database since."""
        try:
            record = json.loads(_path(folder).read_text("utf-8"))
            last = cls(Ingredients(**record.pop("ingredients")), **record)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
        is_same_recipe = last.ingredients.recipe == ingredients.recipe
        return last if is_same_recipe and last.database == file_state(folder.database) else None

    def save(self, folder: Folder) -> None:
        _path(folder).write_text(json.dumps(asdict(self)), encoding="utf-8")


def project_checksum(given_vars: Settings) -> str:
    """It changes with anything that dbt parses."""
    return _checksum([_project_files(), given_vars])


def _path(folder: Folder) -> Path:
    return folder.internal / "last_build.json"


def _project_files() -> dict[str, str]:
    """A checksum of each file that dbt reads, the user's too, and the variables that they name."""
    root, config = dbt_project_dir(), project_config()
    paths = list(root.glob("*.yml"))
    for kind in ("model", "macro", "test", "seed", "snapshot", "function"):
        for name in config.get(f"{kind}-paths", [f"{kind}s"]):
            for parent, _, files in os.walk(root / name, followlinks=True):
                paths += [Path(parent, file) for file in files]
    found = {}
    for path in filter(Path.is_file, paths):
        content = path.read_bytes()
        found[str(path)] = hashlib.sha256(content).hexdigest()
        for variable in re.findall(rb"""env_var\(\s*["'](?!_?CAPAXIS_)(\w+)""", content):
            found[f"${variable.decode()}"] = os.environ.get(variable.decode(), "")
    return found


def _checksum(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
