"""dbt's parse is shared between warehouses, and a build never depends on that."""

import pytest

from capaxis._build import parse_cache
from capaxis._build.parse_cache import sharing_parse


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache/capaxis/dbt"


def parse(target, key, *, fails=False):
    """Stands in for dbt, and returns the parse that it found."""
    file = target / "partial_parse.msgpack"
    with sharing_parse(target, key):
        found = file.read_text() if file.exists() else None
        file.write_text(found or f"from {target.name}")
        if fails:
            raise RuntimeError("dbt failed")
    return found


def test_only_a_warehouse_with_the_same_project_gets_the_parse(tmp_path):
    assert parse(tmp_path / "first", "project") is None
    assert parse(tmp_path / "second", "project") == "from first"
    assert parse(tmp_path / "third", "edited project") is None


def test_a_failed_build_shares_nothing(tmp_path):
    with pytest.raises(RuntimeError, match="dbt failed"):
        parse(tmp_path / "first", "project", fails=True)
    assert parse(tmp_path / "second", "project") is None


def test_a_cache_that_cannot_be_written_is_left_out(tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert parse(tmp_path / "first", "project") is None
    assert parse(tmp_path / "second", "project") is None


def test_it_does_not_grow_without_end(tmp_path, cache, monkeypatch):
    monkeypatch.setattr(parse_cache, "_MOST_KEPT", 2)
    for name in "abcd":
        parse(tmp_path / name, name)
    assert len(list(cache.iterdir())) == 2
