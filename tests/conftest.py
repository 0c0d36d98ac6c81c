"""Fixtures that every test folder shares."""

import gc
import os
import pickle
import signal
import tempfile
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock

from capaxis._build import build
from capaxis._ingest import LoadOptions, load
from capaxis._simulate import MarketOptions, simulate
from capaxis._store.folder import Folder

# A script's background job ignores Ctrl-C, and so would every command that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)

# No test may reach a real provider. Those of `fetch` put their own local servers in these places.
os.environ |= {f"CAPAXIS_{name}_URL": "http://127.0.0.1:9" for name in ("FRENCH", "Q5", "JKP")}
os.environ |= {"PGHOST": "127.0.0.1", "PGPORT": "9"}


# Folders with long files come first, so that no worker is left with one of them at the end.
SLOW_FOLDERS = ["warehouse", "build", "cli", "report", "clients", "analyses"]


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*SLOW_FOLDERS, item.path.parent.name].index(item.path.parent.name))
    gc.freeze()  # or else every full collection would visit all that the imports have made


def pytest_addoption(parser):
    parser.addoption("--update-snapshots", action="store_true", help="rewrite tests/snapshots")


@pytest.fixture
def snapshot(request):
    """Holds some lines equal to a file in tests/snapshots."""

    def compare(name, lines):
        file, lines = Path(__file__).with_name("snapshots") / f"{name}.txt", list(lines)
        if request.config.getoption("--update-snapshots"):
            file.write_text("".join(f"{line}\n" for line in lines))
        assert lines == file.read_text().splitlines(), "If this is meant, run `make snapshots`."

    return compare


@pytest.fixture(scope="session")
def reference_data():
    """Real public data and independently computed answers, which are not ours to commit."""
    folder = os.environ.get("CAPAXIS_REFERENCE_DATA")
    if not folder:
        pytest.skip("$CAPAXIS_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Gives every worker of a run what `make(directory)` returned to the first that asked."""
    root = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        root = root.parent

    def shared(name, make):
        saved = root / f"{name}.pickle"
        with FileLock(root / f"{name}.lock"):
            if not saved.exists():
                directory = Path(tempfile.mkdtemp(prefix=name, dir=root))
                saved.write_bytes(pickle.dumps(make(directory)))
        return pickle.loads(saved.read_bytes())

    return shared


@pytest.fixture(scope="session")
def synthetic_warehouse(made_once):
    """A built simulated market with a planted alpha, every factor file and the axis `turnover`.

    Tests only read it.
    """
    return made_once("synthetic", _build_synthetic)


def _build_synthetic(directory):
    folder = Folder(directory / "warehouse")
    market = MarketOptions(
        stocks=150, years=7, start_year=2000, alpha_bp=600, alpha_at=0.3, file_format="parquet"
    )
    simulate(directory / "files", market)
    load(folder, [directory / "files"], LoadOptions())
    turnover = directory / "turnover.parquet"
    days = duckdb.read_parquet(str(directory / "files" / "crsp_*.parquet"))
    days.aggregate(
        "permno as stock_id, max(date) as date, avg(vol / shrout) as value, true as synthetic",
        "permno, last_day(date)",
    ).write_parquet(str(turnover))
    load(folder, [turnover], LoadOptions(axis="turnover"))
    build(folder)
    return folder.root
