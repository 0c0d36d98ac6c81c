"""A report replaces an earlier one whole, and nothing else."""

from pathlib import Path

import pytest

from capaxis._report.publishing import drafting
from capaxis.errors import InputError

FIRST = {"index.html": "first", "tables/a.tex": "first a", "tables/old.tex": "old"}
SECOND = {"index.html": "second", "tables/a.tex": "second a", "figures/b.pdf": "b"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(out, files):
    with drafting(out) as draft:
        write(draft, files)


def contents(out):
    files = (path for path in out.rglob("[!.]*") if path.is_file())
    return {path.relative_to(out).as_posix(): path.read_text() for path in files}


def test_our_files_are_replaced_or_removed_and_others_stay(tmp_path):
    publish(tmp_path, FIRST)
    write(tmp_path, {"tables/mine.tex": "mine"})
    publish(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {"tables/mine.tex": "mine"}


@pytest.mark.parametrize("name", ["index.html", "figures/b.pdf", "figures"])
def test_a_file_that_the_user_wrote_or_edited_stops_the_report(tmp_path, name):
    publish(tmp_path, FIRST)
    write(tmp_path, {name: "mine"})
    with pytest.raises(InputError, match=r"would overwrite .*--out"):
        publish(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST | {name: "mine"}


def test_an_edited_file_that_the_new_report_lacks_is_kept(tmp_path):
    publish(tmp_path, FIRST)
    write(tmp_path, {"tables/old.tex": "mine"})
    publish(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {"tables/old.tex": "mine"}


def test_a_failed_draft_leaves_the_earlier_report(tmp_path):
    publish(tmp_path, FIRST)
    with pytest.raises(InputError):
        publish(tmp_path, SECOND | {"index.html/impossible": ""})
    assert contents(tmp_path) == FIRST


@pytest.mark.parametrize("failing_move", range(9))  # the journal, four files out, four in
def test_ctrl_c_at_any_move_leaves_the_earlier_report(tmp_path, monkeypatch, failing_move):
    publish(tmp_path, FIRST)
    moves, replace = iter(range(100)), Path.replace

    def interrupted(source, target):
        replace(source, target)
        if next(moves) == failing_move:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST

    publish(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND
