"""A load that is stopped at any step, or given any bytes, loses nothing."""

import errno
import gzip
import itertools
import os
import random
from contextlib import suppress

import pytest

from capaxis._store.lock import writing
from capaxis.errors import BuildError, BusyError, InputError
from ingest import forms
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


def test_loading_again_restores_a_deleted_raw_file(store):
    sample = SAMPLES["crsp_legacy_daily"]
    store.load(sample.frame)
    (store.folder.root / store.inputs.files[0].path).unlink()
    store.refuses("is missing", SAMPLES["french"].frame)
    assert store.load(sample.frame).has_changed
    store.assert_holds(sample)


SPLINTERS = [
    *(
        b",",
        b";",
        b"\t",
        b'"',
        b"'",
        b"\n",
        b"\r",
        b"\0",
        b"\xff",
        b" ",
        b"-",
        b"/",
        b".",
        b"%",
        b"$$",
    ),
    *(b"e999", b"9" * 30, b"nan", b"0000", b"\xc2\xb2", b"\xd9\xa3", b"{{", b"|capaxis", b"date,"),
]


def mutate(content, chance):
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randrange(min(len(content), chance.choice([120, 10**9])) + 1)
        splinter = chance.choice([b"", chance.choice(SPLINTERS), chance.randbytes(1)])
        content = (
            content[:at] + splinter + content[at + chance.choice([0, 0, 1, 1, 5, 60, 10**9]) :]
        )
    return content


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 40))]
)
def test_damaged_files_load_or_are_refused_but_never_crash(store, seed):
    chance = random.Random(seed)
    outcomes = set()
    for sample in list(SAMPLES.values()) * 3:
        content = sample.frame.to_csv(index=False).encode()
        if chance.random() < 0.5:
            content = forms.save(sample.frame, store.directory, chance)[0].read_bytes()
        content = mutate(content, chance)
        store.start_afresh()
        try:
            store.load(chance.choice([bytes, bytes, gzip.compress])(content), **sample.options)
        except InputError:
            outcomes.add("refused")
            assert not store.folder.manifest.exists()
        else:
            outcomes.add("loaded")
            store.table(sample.table)
    assert outcomes == {"refused", "loaded"}


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 20))]
)
def test_random_expressions_work_or_are_refused_but_never_crash(store, seed):
    chance, sample = random.Random(seed), SAMPLES["mapped_panel"]
    path = store.write(sample.frame)
    atoms = [
        "pct",
        "day",
        "symbol",
        "cap",
        "0",
        "1e308",
        "'x'",
        "'2000-01-03'",
        "null",
        "true",
        "*",
    ]
    shapes = [
        *(
            "{} + {}",
            "{} / {}",
            "{} || {}",
            "{} > {}",
            "{} in ({})",
            "{} is {}",
            "{} and {}",
            "{} {}",
        ),
        *(
            "coalesce({}, {})",
            "case {} when {} then 1 end",
            "left({}, {})",
            "round({}, {})",
            "ln({})",
        ),
        *(
            "{}::date",
            "{}::int",
            "year({})",
            "{} + interval {} day",
            "-{}",
            "({})",
            "if({}, {}, 0)",
        ),
    ]

    def expression(depth):
        if not depth:
            return chance.choice(atoms)
        return chance.choice(shapes).format(
            expression(depth - 1), expression(chance.randrange(depth))
        )

    refusals = 0
    for _ in range(30):
        column = chance.choice(["stock_id", "date", "ret", "market_cap", "is_eligible"])
        store.start_afresh()
        try:
            store.load(path, map=sample.options["map"] | {column: expression(chance.randint(1, 3))})
        except InputError:
            refusals += 1
    assert refusals > 10
