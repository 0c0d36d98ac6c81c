"""Run dbt as a user would, from the project's root."""

import json
import os
import subprocess
import sys

from capaxis._build import dbt_project_dir


def plain_dbt(warehouse, *arguments, project=None, **environment):
    """Returns dbt's output, and each node's result by name."""
    target = warehouse / "target"
    done = subprocess.run(
        [sys.executable, "-c", "from dbt.cli.main import cli; cli()", *arguments],
        cwd=project or dbt_project_dir(),
        env=os.environ
        | {"CAPAXIS_WAREHOUSE": str(warehouse), "DBT_USE_COLORS": "false"}
        | {"DBT_TARGET_PATH": str(target), "DBT_LOG_PATH": str(target)}
        | environment,
        capture_output=True,
        text=True,
    )
    output = done.stdout + done.stderr
    if not (target / "run_results.json").exists():
        raise RuntimeError(f"dbt ran nothing:\n{output}")
    results = json.loads((target / "run_results.json").read_text())["results"]
    return output, {_name(result["unique_id"]): result for result in results}


def _name(unique_id):
    kind, _, *names = unique_id.split(".")
    return names[-1] if kind == "unit_test" else names[0]
