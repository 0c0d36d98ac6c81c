"""Run `dbt build` in a child process, which frees its memory and its file lock as it ends."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from capaxis._build.pace import Pace
from capaxis._progress import progress_bar
from capaxis._store.folder import Folder
from capaxis._store.project import dbt_project_dir
from capaxis._store.resources import exhaustion_message, memory_limit, thread_limit
from capaxis.errors import BuildError, CapaxisError, InputError


@dataclass
class DbtRun:
    """What dbt's log said."""

    timings: dict[str, float] = field(default_factory=dict)
    rebuilt: list[str] = field(default_factory=list)
    n_tests: int = 0
    warnings: list[str] = field(default_factory=list)
    stops: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def read(self, name: str, message: str, data: Mapping[str, Any]) -> None:
        """Take in one of dbt's structured events."""
        if name == "NodeFinished":
            node, result = data["node_info"], data["run_result"]
            self.timings[node["node_name"]] = result.get("execution_time", 0.0)
            self.n_tests += node["resource_type"] == "test"
            if result.get("adapter_response", {}).get("code") == "rebuilt":
                self.rebuilt.append(node["node_name"])
        elif name == "JinjaLogInfo" and message.startswith("Warning: "):
            self.warnings.append(message.removeprefix("Warning: "))
        elif name == "JinjaLogInfo" and message.startswith("Stopped: "):
            self.stops.append(message.removeprefix("Stopped: "))
        elif name in {"RunResultError", "MainEncounteredError"}:
            self.errors.append(message.strip())


def run_dbt(
    folder: Folder,
    arguments: Sequence[str],
    environment: Mapping[str, str],
    *,
    prepare: Callable[[], object] = lambda: None,
) -> DbtRun:
    """Build with every data test, or raise the cause. Unit tests check code, so they stay out.

    ``prepare`` runs while dbt starts, and ends before dbt opens anything.
    """
    project = str(dbt_project_dir())
    command = [
        *(sys.executable, "-P", "-m", "capaxis._build.child", "build", *arguments),
        *("--project-dir", project, "--profiles-dir", project),
        *("--target-path", str(folder.internal / "target"), "--log-path", str(folder.internal)),
        *("--exclude-resource-type", "unit_test", "--log-format", "json", "--log-level", "debug"),
        *("--log-level-file", "none", "--no-use-colors", "--no-version-check"),
    ]
    # The user's DBT_* settings are for their own projects.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    limits = {"CAPAXIS_MEMORY": memory_limit(), "CAPAXIS_THREADS": str(thread_limit())}
    run, log = DbtRun(), folder.internal / "build.log"
    with (
        progress_bar() as update,
        log.open("w", encoding="utf-8") as log_file,
        subprocess.Popen(
            command,
            env={**inherited, **limits, "CAPAXIS_WAREHOUSE": str(folder.root), **environment},
            cwd=folder.scratch,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log_file,
            encoding="utf-8",
            errors="replace",
        ) as child,
    ):
        assert child.stdin is not None and child.stdout is not None
        pace = Pace(update)
        try:
            prepare()
            with suppress(BrokenPipeError):  # a child that has died is explained below
                os.write(child.stdin.fileno(), b"\n")
            for line in child.stdout:
                name, message, data = _event(line)
                print(message, file=log_file)
                run.read(name, message, data)
                pace.read(name, message, data)
            child.wait()
        finally:
            child.kill()
    if child.returncode != 0:
        raise _failure(run, child.returncode, folder, log.name)
    return run


def _event(line: str) -> tuple[str, str, Mapping[str, Any]]:
    try:
        event = json.loads(line)
        return event["info"]["name"], event["info"]["msg"], event["data"]
    except (ValueError, KeyError, TypeError):
        return "", line.rstrip(), {}


def _failure(run: DbtRun, status: int, folder: Folder, log_name: str) -> CapaxisError:
    errors = "\n".join(run.errors)
    for line in errors.splitlines():
        if line.strip().startswith("The var "):
            return InputError(line.strip())
    if exhausted := exhaustion_message(errors, folder):
        return BuildError(exhausted)
    if run.stops:
        cause = "\n".join(run.stops)
    elif errors:
        cause = f"{run.errors[0][:2000]}\nThe whole log is {folder.internal / log_name}."
    else:
        cause = (
            f"dbt ended with status {status}. If the system stopped it for its memory, lower "
            f"$CAPAXIS_MEMORY. The whole log is {folder.internal / log_name}."
        )
    return BuildError(f"The build stopped, and nothing stored was changed.\n{cause}")
