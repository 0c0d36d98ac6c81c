"""What reaches a file or a pipe where the system's encoding is not UTF-8, as on Windows."""

import os
import subprocess
import sys

import pytest

TEXT = "浦发银行 ≥ é"


@pytest.mark.parametrize(
    ("sql", "stream"), [(f"select '{TEXT}' as name", "stdout"), (f'from "{TEXT}"', "stderr")]
)
def test_redirected_output_is_utf_8(sql, stream, synthetic_warehouse):
    command = [sys.executable, "-m", "capaxis", "query", sql, "--warehouse", synthetic_warehouse]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, capture_output=True, env=environment)
    assert TEXT in getattr(done, stream).decode("utf-8")
