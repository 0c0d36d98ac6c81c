"""A real PostgreSQL server on loopback, with a database and a subscriber like WRDS's."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest

USER, PASSWORD = "subscriber", "s3cret:pass word"


@dataclass(frozen=True)
class Postgres:
    port: int
    log: Path

    def as_owner(self, dbname="wrds"):
        return psycopg.connect(
            host="127.0.0.1",
            port=self.port,
            user="owner",
            dbname=dbname,
            sslmode="disable",
            autocommit=True,
        )


@contextmanager
def running_postgres():
    programs = _programs()
    account = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with tempfile.TemporaryDirectory(prefix="capaxis-postgres-") as home:
        data, server = Path(home, "data"), Postgres(_free_port(), Path(home, "log"))

        def run(program, *arguments):
            command = [programs / program, "-D", data, *arguments]
            subprocess.run(command, user=account, cwd=home, check=True, stdout=subprocess.DEVNULL)

        if account:
            shutil.chown(home, account)
        run("initdb", "--username=owner", "--auth=trust", "--no-sync", "--no-locale", "-E", "UTF8")
        (data / "pg_hba.conf").write_text(
            "host all owner 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
        )
        options = (
            f"-h 127.0.0.1 -p {server.port} -k '' -F -c log_connections=on -c log_statement=all"
        )
        run("pg_ctl", "start", "--wait", "--log", server.log, "--options", options)
        try:
            with server.as_owner("postgres") as owner:
                owner.execute("create database wrds")
                owner.execute(f"create user {USER} password '{PASSWORD}'")
            yield server
        finally:
            run("pg_ctl", "stop", "--mode", "immediate")


def _programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1] or os.name != "posix":
        pytest.skip("PostgreSQL's server is not installed")
    return Path(found[-1]).parent


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
