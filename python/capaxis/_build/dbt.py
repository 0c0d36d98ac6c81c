"""Run `dbt build` in a child process, which frees its memory and its file lock as it ends."""

import json
import os
import platform
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from capaxis._build.draft import draft_path
from capaxis._build.pace import NODE_ENDINGS, Pace
from capaxis._progress import progress_bar
from capaxis._store.folder import Folder
from capaxis._store.project import dbt_project_dir
from capaxis._store.resources import build_memory_limit, exhaustion_message, thread_limit
from capaxis.errors import BuildError, CapaxisError, InputError


@dataclass
class DbtRun:
    """What dbt's log said."""

    timings: dict[str, float] = field(default_factory=dict)
    rebuilt: list[str] = field(default_factory=list)
    test_warnings: dict[str, list[str]] = field(default_factory=dict)  # for each test that ran
    notices: list[str] = field(default_factory=list)  # warnings that come from no test
    stops: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    is_repeatable: bool = True  # whether the same inputs are sure to give the same tables
    _warning_test: str | None = None

    def read(self, name: str, message: str, data: Mapping[str, Any]) -> None:
        """Take in one of dbt's structured events."""
        if name in NODE_ENDINGS:
            node = data["node_info"]
            self.timings[node["node_name"]] = data.get("execution_time", 0.0)
            is_built = data["status"].startswith("rebuilt")  # as `by_year` reports it
            if node["resource_type"] == "test":
                self.test_warnings[node["node_name"]] = []
            elif is_built or node.get("materialized") in {"table", "incremental"}:
                self.rebuilt.append(node["node_name"])
        elif name == "JinjaLogInfo":
            self._read_hook(*message.partition(": ")[::2])
        elif name in {"RunResultError", "MainEncounteredError"}:
            self.errors.append(message.strip())

    def _read_hook(self, kind: str, text: str) -> None:
        """Take in a message of `macros/hooks`."""
        if kind == "Test that warns":
            self._warning_test = text
        elif kind == "Warning":
            self.test_warnings.get(self._warning_test or "", self.notices).append(text)
        elif kind == "Stopped":
            self.stops.append(text)
        elif kind == "Not repeatable":
            self.is_repeatable = False


def target_path(folder: Folder) -> Path:
    """Where dbt writes its parse of the project, and the compiled SQL."""
    return folder.internal / "target"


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
        *("--target-path", str(target_path(folder)), "--log-path", str(folder.internal)),
        *("--exclude-resource-type", "unit_test", "--log-format", "json", "--log-level", "info"),
        *("--log-level-file", "none", "--no-use-colors", "--no-version-check"),
    ]
    # The user's DBT_* settings are for their own projects.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    ours = {
        "CAPAXIS_WAREHOUSE": str(folder.root),
        "CAPAXIS_MEMORY": build_memory_limit(),
        "CAPAXIS_THREADS": str(thread_limit()),
        # Relative to dbt's working folder. A full path would tie dbt's parse to this warehouse.
        "_CAPAXIS_DRAFT": str(draft_path(folder).relative_to(folder.scratch)),
        "PYTHONIOENCODING": "utf-8",
    }
    run, log = DbtRun(), folder.internal / "build.log"
    with (
        progress_bar() as update,
        log.open("w", encoding="utf-8") as log_file,
        (folder.scratch / "stderr").open("w+", encoding="utf-8", errors="replace") as stderr,
        subprocess.Popen(
            command,
            env={**inherited, **ours, **environment},
            cwd=folder.scratch,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
            encoding="utf-8",
            errors="replace",
        ) as child,
    ):
        assert child.stdin is not None and child.stdout is not None
        pace = Pace(update)
        try:
            prepare()
            with suppress(OSError):  # the child has died, which is explained below
                os.write(child.stdin.fileno(), b"\n")
            for line in child.stdout:
                name, message, data = _event(line)
                print(message, file=log_file)
                run.read(name, message, data)
                pace.read(name, message, data)
            child.wait()
        finally:
            child.kill()
        stderr.seek(0)
        last_words = stderr.read()
        log_file.write(last_words)
    if child.returncode != 0:
        raise _failure(run, child.returncode, last_words, folder, log)
    return run


def _event(line: str) -> tuple[str, str, Mapping[str, Any]]:
    try:
        event = json.loads(line)
        return event["info"]["name"], event["info"]["msg"], event["data"]
    except (ValueError, KeyError, TypeError):
        return "", line.rstrip(), {}


def _failure(run: DbtRun, status: int, stderr: str, folder: Folder, log: Path) -> CapaxisError:
    errors = "\n".join(run.errors)
    for line in errors.splitlines():
        if line.strip().startswith("The var "):
            return InputError(line.strip())
    if exhausted := exhaustion_message(errors or stderr, folder, build_memory_limit()):
        return BuildError(exhausted)
    if run.stops:
        cause = "\n".join(run.stops)
    else:
        cause = run.errors[0][:2000] if errors else _cause_of_death(status, stderr)
        cause += f"\nThe whole log is {log}."
    return BuildError(f"The build stopped, and nothing stored was changed.\n{cause}")


def _cause_of_death(status: int, stderr: str) -> str:
    """Why dbt ended without reporting an error of its own."""
    if status == -9:
        return (
            "dbt was killed (SIGKILL). If you did not do that, the system probably ran out of "
            "memory: close other programs, or lower $CAPAXIS_MEMORY."
        )
    how = signal.strsignal(-status) if status < 0 else f"status {status}"
    ending = f"dbt ended unexpectedly ({how}), on Python {platform.python_version()}."
    # A traceback ends with its cause, and the report of a crash begins with it.
    _, crash, report = stderr.partition("Fatal Python error")
    lines = (crash + report).splitlines()[:8] if crash else stderr.strip().splitlines()[-8:]
    return "\n  ".join([f"{ending} It said:" if lines else ending, *(line[:500] for line in lines)])
