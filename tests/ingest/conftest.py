"""A warehouse folder to load into, and to read the raw tables back from."""

import itertools
import shutil

import pandas as pd
import pytest

from capaxis._ingest import LoadOptions, load
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError


class Store:
    def __init__(self, directory):
        self.directory = directory
        self.folder = Folder(directory / "warehouse")
        self._names = (f"file{number}.csv" for number in itertools.count())

    def write(self, content, name=None):
        """Save a frame, text or bytes. A path stays as it is."""
        if not isinstance(content, pd.DataFrame | str | bytes):
            return content
        path = self.directory / (name or next(self._names))
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def load(self, *contents, **options):
        return load(self.folder, list(map(self.write, contents)), LoadOptions(**options))

    def start_afresh(self):
        shutil.rmtree(self.folder.root, ignore_errors=True)

    def refuses(self, message, *contents, **options):
        """The load fails with this message, and changes nothing."""
        before = read_manifest(self.folder)
        with pytest.raises(InputError, match=message):
            self.load(*contents, **options)
        assert read_manifest(self.folder) == before

    @property
    def inputs(self):
        return read_manifest(self.folder).current

    def table(self, name):
        """A raw table in key order, read without DuckDB, after a check of the contract."""
        contract = RAW_TABLES[name]
        paths = [self.folder.root / file.path for file in self.inputs.files if file.table == name]
        frames = [pd.read_parquet(path) for path in paths]
        assert all(list(frame) == list(contract.columns) for frame in frames)
        rows = pd.concat(frames) if frames else pd.DataFrame(columns=list(contract.columns))
        assert not rows.duplicated(list(contract.key)).any()
        dates = [column for column, kind in contract.columns.items() if kind == "date"]
        rows[dates] = rows[dates].astype("datetime64[us]")
        return rows.sort_values(list(contract.key)).reset_index(drop=True)

    def assert_holds(self, sample):
        expected = sample.expected()
        found = self.table(sample.table)[list(expected)]
        found = found.sort_values(list(found)).reset_index(drop=True)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-14, atol=0)


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("CAPAXIS_THREADS", "1")
    return Store(tmp_path)
