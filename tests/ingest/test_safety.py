"""A load that is stopped at any step loses nothing."""

import errno
import itertools
import os
from contextlib import suppress

import pyarrow.parquet as pq
import pytest

from capaxis._store.lock import writing
from capaxis.errors import BuildError, BusyError
from ingest.samples import SAMPLES, market, panel

LABELS = {10001: "A", 10002: "B", 10003: "C"}


@pytest.mark.parametrize(
    "fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))]
)
def test_a_load_stopped_at_each_write_leaves_the_old_or_the_new_rows(store, monkeypatch, fault):
    old, new = market(), market(seed=1)
    store.load(panel(old, LABELS))
    fsync = os.fsync
    for stop_at in itertools.count():
        calls = itertools.count()

        def failing(descriptor, calls=calls, stop_at=stop_at):
            if next(calls) == stop_at:
                raise fault
            fsync(descriptor)

        monkeypatch.setattr(os, "fsync", failing)
        with suppress(KeyboardInterrupt, BuildError):
            store.load(panel(new, LABELS))
            break
        assert store.table("panel_daily")["ret"].tolist() in (
            old["ret"].tolist(),
            new["ret"].tolist(),
        )
    assert stop_at > 4
    assert store.table("panel_daily")["ret"].tolist() == new["ret"].tolist()


def test_a_second_writer_is_told_who_is_busy(store):
    with writing(store.folder, "build"), pytest.raises(BusyError, match="capaxis build"):
        store.load(SAMPLES["french"].frame)


def _zero_some_bytes(path, start):
    content = bytearray(path.read_bytes())
    content[start : start + 16] = bytes(16)
    path.write_bytes(content)


DAMAGE = {
    "deleted": lambda path: path.unlink(),
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:200]),
    "unreadable inside": lambda path: _zero_some_bytes(path, 4),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_loading_again_repairs_every_raw_file(store, damage):
    stocks, factors = panel(market(), LABELS), SAMPLES["french"].frame
    store.load(stocks, factors)
    checksums, tables = store.inputs.checksums, ("panel_daily", "stock_labels", "factors")
    expected = [store.table(name) for name in tables]
    for file in store.inputs.files:
        DAMAGE[damage](store.folder.root / file.path)

    (warning,) = store.load(stocks).warnings
    assert "It held 120 rows of factors" in warning
    assert "Repaired 1 missing or damaged raw file." in store.load(factors).lines
    assert store.inputs.checksums == checksums
    assert all(store.table(name).equals(rows) for name, rows in zip(tables, expected, strict=True))


def test_a_raw_file_whose_values_were_altered_is_written_again(store):
    sample = SAMPLES["crsp_legacy_daily"]
    store.load(sample.frame)
    path = store.folder.root / store.inputs.files[0].path
    pq.write_table(pq.read_table(path).set_column(7, "ret", pq.read_table(path)["retx"]), path)
    assert store.load(sample.frame).has_changed
    store.assert_holds(sample)


def test_part_of_a_lost_year_is_no_repair(store):
    rows = market()
    store.load(panel(rows))
    (store.folder.root / store.inputs.files[0].path).unlink()
    part = panel(rows[rows["date"] > "1999-12-20"])
    store.refuses("has only 27 of its 45 rows.*--mode replace", part)
    assert "Load the other files" in store.load(part, mode="replace").warnings[0]


def test_raw_files_outlive_a_lost_manifest(store):
    store.load(panel(market(), LABELS))
    stored = store.folder.raw_files()
    store.folder.manifest.unlink()
    store.refuses("has data but no manifest.json", panel(market(seed=1), LABELS))
    assert store.folder.raw_files() == stored != []


def test_a_first_load_stopped_with_its_files_in_place_needs_no_repair(store, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("capaxis._ingest.store.history.commit", interrupt)
        store.load(panel(market(seed=1), LABELS))
    assert store.folder.raw_files()
    store.load(panel(market(), LABELS))
    assert store.table("panel_daily")["ret"].tolist() == market()["ret"].tolist()
