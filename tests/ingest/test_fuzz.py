"""Any bytes and any expression are loaded or refused, with no traceback."""

import gzip
import random
from contextlib import suppress

import pytest

from capaxis._ingest import DATE_FORMATS
from capaxis._ingest.read.cells.dates import read_dates
from capaxis.errors import InputError
from ingest import forms
from ingest.samples import FRENCH, SAMPLES, SIZE_BLOCKS, size_file

SPLINTERS = [
    *(bytes([byte]) for byte in b",;\t\"'\n\r\0\xff -/.%"),
    *(b"$$", b"e999", b"9" * 30, b"nan", b"0000", b"\xc2\xb2", b"\xd9\xa3", b"{{", b"|capaxis"),
    b"date,",
]
ATOMS = ("pct", "day", "symbol", "cap", "0", "1e308", "'x'", "'2000-01-03'", "null", "true", "*")
SHAPES = [
    *(f"{{}} {operator} {{}}" for operator in ("+", "/", "||", ">", "is", "and", "")),
    *("{} in ({})", "coalesce({}, {})", "case {} when {} then 1 end", "left({}, {})", "ln({})"),
    *("round({}, {})", "{}::date", "{}::int", "year({})", "{} + interval {} day", "-{}", "({})"),
    "if({}, {}, 0)",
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
    blocks = [(FRENCH, SAMPLES["french"]), (size_file(SIZE_BLOCKS), SAMPLES["size_portfolios"])]
    plain = [(sample.frame.to_csv(index=False), sample) for sample in SAMPLES.values()]
    for text, sample in (plain + blocks) * 3:
        content = text.encode()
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

    def expression(depth):
        if not depth:
            return chance.choice(ATOMS)
        return chance.choice(SHAPES).format(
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


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 40))]
)
def test_random_dates_are_read_or_refused_but_never_crash(seed):
    chance = random.Random(seed)
    spellings = [b"1999-03-01 16:00", b"19990301", b"01MAR99", b"13/03/1999", b"14304", b"1999m3"]
    found = 0
    for _ in range(1000):
        texts = [mutate(chance.choice(spellings), chance).decode(errors="replace") for _ in "ab"]
        with suppress(InputError):
            found += len(read_dates(texts, chance.choice([None, *DATE_FORMATS]), "f").days)
    assert 100 < found < 1900
