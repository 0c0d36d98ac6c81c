"""The part that times `load` on damaged and outsized files."""

import gzip
import random
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import capaxis
from benchmarks.measure import Row
from benchmarks.workbench import Workbench
from capaxis.errors import InputError

_SPLINTERS = [*(bytes([byte]) for byte in b",;\t\"'\n\r\0\xff -/.%"), b"", b"9" * 30, b"date,"]
_LONGEST_LINES = [
    ("a," * 49_000 + "\n" + "1," * 49_000 + "\n") * 20,
    "date,a\n" + f"{'1' * 99_000}x,x\n" * 40,
]


def bad_input(bench: Workbench) -> Iterator[Row]:
    """Bad input: the slowest load or refusal, in CPU time"""
    work, chance = bench.empty_folder("bad-input"), random.Random(0)
    whole = capaxis.open(work).simulate(work / "files", stocks=50, years=2, file_format="csv")
    damaged = (_damaged(chance.choice(whole).read_bytes(), chance) for _ in range(100))
    yield _slowest("100 small files, damaged at random", damaged, work, 10)
    longest = map(str.encode, _LONGEST_LINES)
    yield _slowest("Lines of 100,000 characters", longest, work, 5, provider="x", units="percent")


def _damaged(content: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.choice([1, 2, 8])):
        at = chance.randrange(chance.choice([120, len(content) + 1]))
        content = content[:at] + chance.choice(_SPLINTERS) + content[at + chance.randrange(60) :]
    return gzip.compress(content) if chance.random() < 0.3 else content


def _slowest(name: str, contents: Iterable[bytes], work: Path, target: int, **options: Any) -> Row:
    file, seconds = work / "bad.csv", []
    for content in contents:
        file.write_bytes(content)
        shutil.rmtree(work / "warehouse", ignore_errors=True)
        started = time.process_time()
        with suppress(InputError):
            capaxis.open(work / "warehouse").load(file, **options)
        seconds.append(time.process_time() - started)
    return Row(name, f"{max(seconds):.2f} s", None, f"{target} s", max(seconds) <= target)
