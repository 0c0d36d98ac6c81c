"""Copying and replacing the database loses nothing of the user's, whoever else has it open."""

import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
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
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for statement in sys.stdin:
    connection.execute(statement).fetchall()
    print(flush=True)
"""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows replaces no open file")


@pytest.fixture
def folder(tiny, tmp_path):
    return copied(tiny, tmp_path)


@contextmanager
def notebook(folder, read_only=False):
    """Yields a function that runs SQL in another process, which is killed at the end."""
    command = [sys.executable, "-c", NOTEBOOK, folder.database, str(read_only)]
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


def try_to_build(folder):
    with suppress(BusyError):
        return build(folder)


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


def test_a_build_stops_for_a_writer_who_then_loses_nothing(folder):
    with notebook(folder) as run:
        with pytest.raises(BusyError, match=r"Process \d+.*open for writing.*read_only=True"):
            build(folder)
        run("insert into notes values (2, 'after the build')")
    assert len(read(folder, "notes")) == 2


def test_a_writer_in_the_builds_own_process_stops_it_too(folder):
    with duckdb.connect(folder.database), pytest.raises(BusyError, match="open for writing"):
        build(folder)


def test_a_writer_who_connects_during_the_build_stops_it(folder):
    with ExitStack() as late, pytest.raises(BusyError, match="open for writing"):
        republish(folder, meanwhile=lambda: late.enter_context(notebook(folder)))


@posix_only
@pytest.mark.parametrize("last_step", range(4))
def test_a_killed_writers_log_survives_a_reader_and_a_build_that_dies(
    folder, last_step, monkeypatch
):
    with notebook(folder) as run:
        run("insert into notes values (2, 'only in the log')")
    assert Path(f"{folder.database}.wal").exists()
    steps, replace = iter(range(100)), Path.replace

    def dying(source, target):
        if next(steps) >= last_step:
            raise SystemExit
        replace(source, target)

    with notebook(folder, read_only=True) as run:
        with monkeypatch.context() as patch, suppress(SystemExit):
            patch.setattr(Path, "replace", dying)
            republish(folder)
        assert len(read(folder, "notes")) == 2
        assert republish(folder) == []
        run("from notes")
    assert len(read(folder, "notes")) == 2


@posix_only
def test_a_database_that_format_2_left_behind_a_link_returns_to_its_place(folder):
    (home := folder.root / "current-123-0123abcd").mkdir()
    folder.database.symlink_to(folder.database.rename(home / folder.database.name))
    Path(f"{folder.database}.wal").write_bytes(b"the log of a file that is gone")
    republish(folder)
    assert not folder.database.is_symlink() and not home.exists()
    assert len(read(folder, "notes")) == 1


@posix_only
def test_a_private_database_stays_private(folder):
    folder.database.chmod(0o600)
    modes = []
    republish(folder, meanwhile=lambda: modes.append(folder.scratch.stat().st_mode))
    modes += [file.stat().st_mode for file in (folder.database, folder.previous_database)]
    assert [mode & 0o777 for mode in modes] == [0o700, 0o600, 0o600]


def test_a_file_that_windows_will_not_replace_is_explained(folder, monkeypatch):
    busy, replace = folder.database.stat().st_ino, Path.replace

    def replace_as_windows(source, target):
        if target == folder.database:
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_as_windows)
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
            while not try_to_build(folder):  # dbt lets go of the file between statements
                dbt.send_signal(signal.SIGCONT)
                time.sleep(0.01)
                dbt.send_signal(signal.SIGSTOP)
        finally:
            dbt.send_signal(signal.SIGCONT)
        dbt.communicate()
    with reading(folder) as database:
        assert database.info.vars["grid_points"] == 5
        assert database.rows("select count(distinct p) from bridge_daily") == [(5,)]
