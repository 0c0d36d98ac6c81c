"""Run dbt as a user would, from the project's root."""

import json
import os
import shutil
import subprocess
import sys

from capaxis._build import dbt_project_dir


def copy_of_checkout(directory):
    """The dbt project and the Python package, for a test that edits them."""
    for part in ["models", "macros", "tests/dbt", "python"]:
        shutil.copytree(dbt_project_dir() / part, directory / part)
    for file in ["dbt_project.yml", "profiles.yml"]:
        shutil.copy(dbt_project_dir() / file, directory)
    return directory


def start_dbt(warehouse, *arguments, project=None, **environment):
    target = warehouse / "target"
    return subprocess.Popen(
        [sys.executable, "-c", "from dbt.cli.main import cli; cli()", *arguments],
        cwd=project or dbt_project_dir(),
        env=os.environ
        | {"CAPAXIS_WAREHOUSE": str(warehouse), "DBT_USE_COLORS": "false"}
        | {"DBT_TARGET_PATH": str(target), "DBT_LOG_PATH": str(target)}
        | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def plain_dbt(warehouse, *arguments, **options):
    """Returns dbt's output, and each node's result by name."""
    target = warehouse / "target"
    (target / "run_results.json").unlink(missing_ok=True)
    output = start_dbt(warehouse, *arguments, **options).communicate()[0]
    if not (target / "run_results.json").exists():
        raise RuntimeError(f"dbt ran nothing:\n{output}")
    results = json.loads((target / "run_results.json").read_text())["results"]
    return output, {_name(result["unique_id"]): result for result in results}


def _name(unique_id):
    kind, _, *names = unique_id.split(".")
    return names[-1] if kind == "unit_test" else names[0]
