"""Copying and replacing the database loses nothing of the user's, whoever else has it open."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from capaxis._build import build
from capaxis._build.draft import draft_path, editing_draft, prepare_draft
from capaxis._build.own_relations import existing_relations
from capaxis._build.publishing import publish
from capaxis._store.database import reading
from capaxis._store.lock import writing
from capaxis.errors import BusyError
from support.plain_dbt import start_dbt
from support.released import unpacked
from support.warehouses import copied, read

NOTEBOOK = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1])
for statement in sys.stdin:
    connection.execute(statement).fetchall()
    print(flush=True)
"""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows replaces no open file")


@pytest.fixture
def folder(tiny, tmp_path):
    return copied(tiny, tmp_path)


@contextmanager
def notebook(folder):
    """Yields a function that runs SQL in another process, which is killed at the end."""
    command = [sys.executable, "-c", NOTEBOOK, folder.database]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def run(statement):
            process.stdin.write(f"{statement}\n".encode())
            process.stdin.flush()
            assert process.stdout.readline()

        try:
            run("select 1")
            yield run
        finally:
            process.kill()


def republish(folder, meanwhile=lambda: None):
    """A build's steps before and after dbt. Returns the warnings."""
    with writing(folder, "build"):
        original = prepare_draft(folder, afresh=False)
        with editing_draft(folder) as connection:
            connection.execute("create or replace table from_the_build as select 1")
        meanwhile()
        return original.warnings + publish(folder, original, keep_previous=bool(original.info))


def storage_version(file):
    with duckdb.connect(file, read_only=True) as connection:
        return connection.sql("select tags.storage_version from duckdb_databases()").fetchall()[0][
            0
        ]


def test_an_old_file_is_converted_with_everything_that_its_user_made(upgrade):
    folder, account = upgrade
    assert storage_version(folder.database) == "v1.2.0+"
    with reading(folder) as database:
        assert database.rows("select note, in_bp(2) from notes") == [("watch", 20000)]
        assert database.rows("from mine.universe") == [(1, "first")]
        assert database.rows("from duckdb_tables() where comment = 'Mine'")
        assert database.rows("from my_members")
        [renamed] = [w.split()[-1].rstrip(".") for w in account.warnings if "needs the name" in w]
        assert database.rows(f"from {renamed}") == [("a name that format 2 needs",)]


def test_a_file_that_cannot_be_converted_is_kept_as_it_is(tmp_path):
    folder = unpacked(1, tmp_path)._folder
    with duckdb.connect(folder.database) as connection:
        connection.execute("create table only_in_2 as select 1::variant as value")
    with writing(folder, "build"):
        assert "VARIANT" in prepare_draft(folder, afresh=False).warnings[0]
        with editing_draft(folder) as connection:
            assert set(existing_relations(connection)) >= {"main.only_in_2"}


def test_starting_afresh_drops_our_tables_and_no_others(folder):
    with writing(folder, "build"):
        prepare_draft(folder, afresh=True)
        with editing_draft(folder) as connection:
            left = {name for name in existing_relations(connection) if name[:5] != "meta."}
    assert {name.partition("_yours_")[0] for name in left} == {
        "main.notes",
        "main.my_members",
        "main.sorted_portfolios",
        "mine.universe",
    }


def test_tables_made_before_the_first_build_are_kept(folder):
    folder.database.unlink()
    with duckdb.connect(folder.database) as connection:
        connection.execute("create table factors as select 1 as mine")
    with writing(folder, "build"):
        prepare_draft(folder, afresh=True)
        with editing_draft(folder) as connection:
            assert connection.sql("select mine from factors").fetchall() == [(1,)]


def test_an_unreadable_database_is_set_aside(folder):
    folder.database.write_bytes(b"not a database")
    [warning] = republish(folder)
    [kept] = folder.root.glob("unreadable-*.duckdb")
    assert kept.name in warning and kept.read_bytes() == b"not a database"


def test_a_write_during_the_build_is_kept_and_the_build_is_refused(folder):
    def write():
        with notebook(folder) as run:
            run("insert into notes values (2, 'new')")

    with pytest.raises(BusyError, match="that program's work is kept"):
        republish(folder, meanwhile=write)
    assert republish(folder) == []
    assert len(read(folder, "notes")) == 2


@posix_only
def test_a_connection_that_outlives_builds_cannot_touch_the_new_file(folder):
    days = len(read(folder, "rank_area_daily"))
    with notebook(folder) as run:
        assert "whatever it writes from now on is lost" in republish(folder)[0]
        with reading(folder, file=folder.previous_database):
            assert republish(folder) == []
        run("delete from rank_area_daily")
    assert Path(f"{folder.database}.wal").exists()
    with duckdb.connect(folder.database, read_only=True) as connection:
        assert connection.sql("select count(*) from rank_area_daily").fetchall() == [(days,)]

    republish(folder)
    assert not folder.database.is_symlink() and not list(folder.root.glob("current-*"))
    assert len(read(folder, "rank_area_daily")) == days


@posix_only
def test_what_an_open_connection_wrote_before_the_build_is_kept(folder):
    with duckdb.connect(folder.database) as connection:
        connection.execute("insert into notes values (2, 'only in the log')")
        assert len(republish(folder)) == 1
        connection.execute("delete from notes")
        assert len(read(folder, "notes")) == 2


def test_a_file_that_windows_will_not_open_is_explained(folder, monkeypatch):
    """Windows refuses to open a busy database for writing, under any of its names."""
    really_open, busy = Path.open, folder.database.stat().st_ino

    def open_as_windows(path, mode="r", *arguments, **options):
        if mode == "r+b" and path.stat().st_ino == busy:
            raise PermissionError(13, "Permission denied", str(path))
        return really_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_as_windows)
    with pytest.raises(BusyError, match="Close it there"):
        republish(folder)
    assert folder.database.stat().st_ino == busy and not draft_path(folder).exists()


@posix_only
def test_plain_dbt_that_a_build_overtakes_cannot_falsify_it(folder):
    arguments = ("--vars", "{grid_points: 3}", "--exclude-resource-type", "unit_test")
    with start_dbt(folder.root, "build", *arguments, PYTHONUNBUFFERED="1") as dbt:
        next(line for line in dbt.stdout if "OK created" in line)
        dbt.send_signal(signal.SIGSTOP)
        try:
            build(folder)
        finally:
            dbt.send_signal(signal.SIGCONT)
        dbt.communicate()
    with reading(folder) as database:
        assert database.info.vars["grid_points"] == 5
        assert database.rows("select count(distinct p) from bridge_daily") == [(5,)]
