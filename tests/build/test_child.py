"""The process that runs dbt. A stand-in for dbt, first on its path, misbehaves on purpose."""

import os
import sys

import pytest

from capaxis._build.dbt import run_dbt
from capaxis._store.folder import Folder
from capaxis._store.lock import writing
from capaxis.errors import BuildError

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture
def run_as_dbt(tmp_path, monkeypatch):
    def run(main):
        files = {"__init__.py": "", "adapters/duckdb.py": "", "task/build.py": ""}
        for name, text in (files | {"cli/main.py": f"import os, signal\n{main}"}).items():
            file = tmp_path / "path/dbt" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "path"), prepend=os.pathsep)
        folder = Folder(tmp_path / "warehouse")
        with writing(folder, "build"):
            return run_dbt(folder, [], {})

    return run


@pytest.mark.parametrize(
    ("main", "cause"),
    [
        ("raise ImportError('no field schema')", "ImportError: no field schema"),
        ("def cli(): os._exit(7)", "status 7"),
        pytest.param("def cli(): os.abort()", r"Aborted.*main\.py", marks=posix_only),
    ],
)
def test_the_real_cause_of_death_is_shown(main, cause, run_as_dbt):
    with pytest.raises(BuildError, match=f"(?s){cause}") as failure:
        run_as_dbt(main)
    assert "CAPAXIS_MEMORY" not in str(failure.value)


@posix_only
def test_a_kill_suggests_memory(run_as_dbt):
    with pytest.raises(BuildError, match=r"SIGKILL.*CAPAXIS_MEMORY"):
        run_as_dbt("def cli(): signal.raise_signal(signal.SIGKILL)")


@pytest.mark.parametrize(("setting", "limit"), [("", "1.4GB"), ("3GB", "3GB")])
def test_running_out_of_memory_names_the_builds_own_limit(setting, limit, run_as_dbt, monkeypatch):
    monkeypatch.setenv("CAPAXIS_MEMORY", setting)
    with pytest.raises(BuildError, match=f"does not fit in {limit} of memory"):
        run_as_dbt("def cli(): raise MemoryError")


def test_standard_input_is_not_the_pipe_that_a_thread_waits_on(run_as_dbt):
    with pytest.raises(BuildError, match="a pipe: False"):
        run_as_dbt("import stat\ndef cli(): exit(f'a pipe: {stat.S_ISFIFO(os.fstat(0).st_mode)}')")
