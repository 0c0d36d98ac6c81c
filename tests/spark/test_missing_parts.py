"""Without what Spark needs, the build says so and the warehouse stays."""

import importlib.util
import socket

import pytest

from capaxis._build import build
from capaxis._store.folder import Folder
from capaxis.errors import BuildError
from support.warehouses import copied


@pytest.fixture
def refuses(synthetic_warehouse, tmp_path, monkeypatch):
    folder = copied(Folder(synthetic_warehouse), tmp_path)
    java = tmp_path / "jdk/bin/java"
    java.parent.mkdir(parents=True)
    java.touch(0o755)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path / "jdk"))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: object())

    def check(message):
        before = folder.database.stat()
        with pytest.raises(BuildError, match=message):
            build(folder, target="spark")
        after = folder.database.stat()
        assert (after.st_ino, after.st_mtime_ns) == (before.st_ino, before.st_mtime_ns)

    return check


def test_missing_extra(refuses, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    refuses(r"capaxis\[spark\]")


def test_missing_java(refuses, monkeypatch, tmp_path):
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    refuses("Install Java 17")


def test_unreachable_cluster(refuses, monkeypatch):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        port = not_listening.getsockname()[1]
        monkeypatch.setenv("CAPAXIS_SPARK_MASTER", f"spark://127.0.0.1:{port}")
        refuses("does not answer")
