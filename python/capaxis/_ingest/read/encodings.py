"""Tell a text file's encoding: from its first bytes, from --encoding, or by chardet's guess."""

import codecs
import re
from collections import defaultdict
from functools import lru_cache

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.read.table import NotDataError

UNDECODED = "\udcff"  # stands for bytes that a file's encoding does not allow
MARK_UNDECODED = "capaxis-undecoded"
codecs.register_error(MARK_UNDECODED, lambda error: (UNDECODED, error.end))  # type: ignore[attr-defined]

_GUESSES = {
    **{"gb18030": "gb18030", "cp932": "shift-jis", "cp949": "euc-kr", "big5hkscs": "big5"},
    "cp1252": "windows-1252",
}
# Files that go by these names are written with Windows' larger sets of characters.
_SUPERSETS = {
    **{"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"},
    **{"big5": "cp950", "utf-16": "utf-16-le", "utf-32": "utf-32-le"},
}
_MARKS = {
    **dict.fromkeys((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    **dict.fromkeys((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    codecs.BOM_UTF8: "utf-8",
}
_BINARY = re.compile(rb"\A\0|[\x01-\x08\x0e-\x19]\0|\0[\x01-\x08\x0e-\x19]|\A\x89PNG")
_ENOUGH_CELLS = 200
_CHARACTERS_THAT_PROVE_UTF8 = 4  # fewer can be another encoding's, by chance


class Encodings:
    """The encodings of one call's files. Files that open with the same line share one guess."""

    def __init__(self, given: str | None) -> None:
        self.given = given
        self._cells: dict[bytes, set[bytes]] = defaultdict(set)
        self._guessed: dict[str, tuple[str, str]] = {}  # by file, the encoding and an example

    def of(self, name: str, start: bytes, foreign: bytes) -> str:
        """The encoding of a file. ``foreign`` is its first block of lines that is not ASCII."""
        if marked := [codec for mark, codec in _MARKS.items() if start.startswith(mark)]:
            return marked[0]
        for codec, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high_bytes.count(0) > 0.9 * len(high_bytes) and any(start):
                return codec
        if _BINARY.search(start) and not _codec(self.given or "ascii").startswith("utf-"):
            raise NotDataError(
                f"{name} is in no format that capaxis reads. "
                "Give CSV, Parquet, .sas7bdat, .dta or a workbook."
            )
        cells = {cell for cell in re.split(rb'[,;\t"\r\n]', foreign) if not cell.isascii()}
        text = b" ".join(cells).decode("utf-8", MARK_UNDECODED)
        proof = {char for char in text if not char.isascii()}
        if UNDECODED not in proof and (not self.given or len(proof) >= _CHARACTERS_THAT_PROVE_UTF8):
            return "utf-8"
        if self.given:
            return _codec(self.given)
        # chardet is misled by digits, and the one name in one stock's file is too little for it.
        shared = self._cells[start.splitlines()[0]]
        shared.update(sorted(cells - shared)[: _ENOUGH_CELLS - len(shared)])
        guess = _GUESSES.get(_detect(b" ".join(sorted(shared))), "windows-1252")
        self._guessed.pop(name, None)
        if guess != "windows-1252" or re.search(rb"[\x80-\xff]{4}", foreign):  # not just an accent
            self._guessed[name] = (
                guess,
                b" ".join(sorted(cells)[:4]).decode(_codec(guess), "replace"),
            )
        return _codec(guess)

    def notices(self) -> list[str]:
        """One sentence for each encoding that was guessed."""
        names = defaultdict(list)
        for name, (guess, _) in self._guessed.items():
            names[guess].append(name)
        return [
            f"Read {listed(files, 1)} as {guess}, which is a guess. If "
            f"{quoted(self._guessed[files[0]][1])} is nonsense, name the right one with --encoding."
            for guess, files in names.items()
        ]


def _codec(name: str) -> str:
    codec = codecs.lookup(name).name
    return _SUPERSETS.get(codec, codec)


@lru_cache(maxsize=16)
def _detect(sample: bytes) -> str:
    import chardet

    found = chardet.detect(sample, include_encodings=list(_GUESSES), compat_names=False)
    return codecs.lookup(found["encoding"] or "cp1252").name
