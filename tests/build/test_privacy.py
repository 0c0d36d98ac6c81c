"""Licensed rows stay out of git, and out of files that others may read."""

import shutil
import subprocess

import pandas as pd
import pytest

from capaxis._store.folder import Folder
from support.released import unpacked
from support.warehouses import load_tables


def panel(year):
    days = pd.bdate_range(f"{year}-01-01", f"{year}-12-31")
    rows = [(stock, day, 0.0001 * stock * day.day, 100.0) for stock in (1, 2, 3) for day in days]
    return {f"panel{year}": pd.DataFrame(rows, columns=["stock_id", "date", "ret", "market_cap"])}


def added_by_git(project):
    if not shutil.which("git"):
        pytest.skip("needs git")
    for command in ("init", "add .", "ls-files"):
        done = subprocess.run(["git", *command.split()], cwd=project, capture_output=True)
    return set(done.stdout.decode().split())


def test_git_takes_the_users_files_and_none_of_the_rows(tmp_path):
    folder = Folder(tmp_path / "project")
    folder.root.mkdir()
    (folder.root / ".gitignore").write_text("*.log")
    for name in ("paper.py", "paper.log"):
        (folder.root / name).touch()
    load_tables(folder, panel(2001))
    lines = (folder.root / ".gitignore").read_text()
    load_tables(folder, panel(2002))

    assert added_by_git(folder.root) == {".gitignore", "paper.py"}
    assert (folder.root / ".gitignore").read_text() == lines


def test_an_old_warehouse_is_covered_from_its_first_use(tmp_path):
    unpacked(2, tmp_path / "warehouse").status()
    assert added_by_git(tmp_path) <= {"warehouse/.gitignore", "warehouse/settings.json"}


def test_a_load_keeps_the_modes_that_the_user_set(tmp_path):
    folder = Folder(tmp_path / "warehouse")
    load_tables(folder, panel(2001))
    for file in (folder.manifest, *folder.raw_files()):
        file.chmod(0o600)
    load_tables(folder, panel(2002))
    assert {file.stat().st_mode & 0o777 for file in (folder.manifest, *folder.raw_files())} == {
        0o600
    }
