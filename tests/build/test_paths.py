"""A folder in which DuckDB cannot write is refused before anything is stored there."""

import sys

import pytest

import capaxis
from capaxis.errors import InputError
from support.released import unpacked

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such names")


@pytest.mark.parametrize("name", ["why?", "a\\b"])
def test_a_load_a_demo_and_a_snapshot_refuse_the_path(name, tmp_path):
    path, built = tmp_path / name / "warehouse", unpacked(2, tmp_path / "built")
    (file := tmp_path / "factors.csv").write_text("date,x\n2001-01-31,0.01\n2001-02-28,0.02\n")
    new = capaxis.open(path)
    for write in (lambda: new.load(file, provider="mine"), new.demo, lambda: built.snapshot(path)):
        with pytest.raises(InputError, match=r"in its name\. Rename it"):
            write()
    assert not path.parent.exists()
