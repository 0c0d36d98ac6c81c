"""Servers on loopback that stand in for the providers. No test reaches a real one."""

import os

import pytest

from support.postgres import PASSWORD, USER, running_postgres
from support.web_server import running_web_server


@pytest.fixture(autouse=True)
def _no_outside_settings(monkeypatch, tmp_path):
    for name in list(os.environ):
        if name.startswith("PG") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PGHOST", "127.0.0.1")
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "pgpass"))


@pytest.fixture
def web(monkeypatch):
    with running_web_server() as server:
        for provider, folder in {"FRENCH": "ftp", "Q5": "q5", "JKP": "jkp"}.items():
            monkeypatch.setenv(f"CAPAXIS_{provider}_URL", f"{server.address}/{folder}")
        yield server


@pytest.fixture(scope="module")
def postgres():
    with running_postgres() as server:
        yield server


@pytest.fixture
def login(postgres, monkeypatch, _no_outside_settings):
    """The environment of a subscriber whose password is in $PGPASSWORD."""
    settings = {"PGPORT": postgres.port, "PGUSER": USER, "PGPASSWORD": PASSWORD}
    for name, value in (settings | {"PGSSLMODE": "disable"}).items():
        monkeypatch.setenv(name, str(value))
