"""Fixtures that every test folder shares."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference_data():
    """Real public data and independently computed answers, which are not ours to commit."""
    folder = os.environ.get("CAPAXIS_REFERENCE_DATA")
    if not folder:
        pytest.skip("$CAPAXIS_REFERENCE_DATA is not set")
    return Path(folder).resolve()
