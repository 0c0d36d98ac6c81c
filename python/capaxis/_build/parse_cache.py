"""dbt's parse of the project, kept for the user's other warehouses.

Parsing takes seconds and knows nothing of the data, but dbt would repeat it in each new warehouse.
dbt checks a saved parse itself, and starts afresh if it is damaged or out of date. So the cache
only saves time, and a build goes on without it.
"""

import filecmp
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_MOST_KEPT = 16  # each takes 1.5 MB


@contextmanager
def sharing_parse(target: Path, key: str) -> Iterator[None]:
    """Put the parse named ``key`` in dbt's ``target`` folder, and keep dbt's own if it succeeds."""
    own = target / "partial_parse.msgpack"
    with suppress(OSError, RuntimeError):  # RuntimeError: the user has no home folder
        target.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(_cache() / key, own)
        os.utime(_cache() / key)
    yield
    with suppress(OSError, RuntimeError):
        _keep(own, _cache() / key)


def _cache() -> Path:
    root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(root or Path.home() / ".cache", "capaxis", "dbt")


def _keep(own: Path, shared: Path) -> None:
    if shared.exists() and filecmp.cmp(own, shared, shallow=False):
        return
    shared.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    shutil.copyfile(own, shared.with_name(uuid.uuid4().hex)).replace(shared)
    by_last_use = sorted(shared.parent.iterdir(), key=os.path.getmtime)
    for unused in by_last_use[:-_MOST_KEPT]:
        unused.unlink()
