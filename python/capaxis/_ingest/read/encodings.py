"""Tell a text file's encoding: from its first bytes, from --encoding, or by a guess."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterable, Set
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.read.table import NotDataError
from capaxis.errors import InputError

UNDECODED = "\udcff"  # stands for bytes that a file's encoding does not allow
START_BYTES = 2**16

_SURVEYED_FILES, _SURVEYED_LINES = 300, 200
_CHARACTERS_THAT_PROVE_UTF8 = 4  # fewer can be another encoding's, by chance
_GUESSES = {"gb18030": "gb18030", "cp932": "shift-jis", "cp949": "euc-kr", "big5hkscs": "big5"}
# Files that go by these names are written with Windows' larger sets of characters.
_SUPERSETS = {
    **{"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"},
    **{"big5": "cp950", "utf-16": "utf-16-le", "utf-32": "utf-32-le"},
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


def _as_undecoded(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return UNDECODED, error.end


codecs.register_error("capaxis-windows-1252", _as_windows_1252)
codecs.register_error("capaxis-undecoded", _as_undecoded)


@dataclass(frozen=True)
class Encoding:
    name: str  # as --encoding spells it
    errors: str = "capaxis-undecoded"

    @property
    def codec(self) -> str:
        codec = codecs.lookup(self.name).name
        has_mark = self.errors == "replace"
        return codec if has_mark else _SUPERSETS.get(codec, codec)


UTF8 = Encoding("utf-8", "capaxis-windows-1252")
"""The default. A byte that is not UTF-8 is taken for Windows-1252."""


class Encodings:
    """The encodings of one call's files. Files that open with the same line share one guess."""

    def __init__(self, given: str | None) -> None:
        self.given = given
        self._words: dict[bytes, set[bytes]] = defaultdict(set)
        self._shared_guesses: dict[bytes, Encoding] = {}
        self._reports: dict[str, list[str]] = defaultdict(list)
        self._examples: dict[str, str] = {}

    def survey(self, paths: Iterable[Path]) -> None:
        """Gather text to guess from. The single name in one stock's file is too little."""
        if self.given:
            return
        for path in islice(filter(Path.is_file, paths), _SURVEYED_FILES):
            with suppress(OSError), path.open("rb") as stream:  # opening it as data will explain
                start = stream.read(4096)
                if b"\0" not in start:
                    self._words[_first_line(start)] |= _foreign_words(start)

    def of(self, start: bytes, name: str) -> Encoding:
        """The encoding of the file that begins with ``start``."""
        if marked := _marked(start[:4096]):
            return marked
        if b"\0" in start[:4096] and not (self.given or "").lower().startswith("utf"):
            raise NotDataError(
                f"{name} is in no format that capaxis reads. "
                "Give CSV, Parquet, .sas7bdat, .dta or .xlsx."
            )
        if self.given:
            return UTF8 if _is_plainly_utf8(start) else Encoding(self.given)
        return UTF8 if _decodes(start, "utf-8") else self._guess(start, name)

    def notices(self) -> list[str]:
        """One sentence for each encoding that was guessed."""
        return [
            f"Read {listed(names, 1)} as {encoding}, which is a guess. If "
            f"{quoted(self._examples[encoding])} is nonsense, name the right one with --encoding."
            for encoding, names in self._reports.items()
        ]

    def refusal(self, name: str, line: int, encoding: Encoding, start: bytes) -> InputError:
        """The error for a line with bytes that the encoding does not allow."""
        words = _foreign_words(start)
        fitting = sum(_decodes(word + b" ", encoding.codec) for word in words)
        likely = _likeliest(words)
        if not self.given or fitting > len(words) / 2 or likely.codec == encoding.codec != "utf-8":
            fix = "The line is damaged or in another encoding. Fix it, or save the file as UTF-8."
        elif likely != UTF8:
            fix = f"It looks like {likely.name}, so give --encoding {likely.name}."
        else:
            fix = "Load it without --encoding, or save it as UTF-8."
        return InputError(f"{name}, line {line}: this is not {encoding.name} text. {fix}")

    def _guess(self, start: bytes, name: str) -> Encoding:
        key = _first_line(start)
        if key not in self._shared_guesses:
            self._shared_guesses[key] = _likeliest(self._words[key] | _foreign_words(start))
        guess = self._shared_guesses[key]
        if guess == UTF8 or not _decodes(start, guess.codec):
            guess = _likeliest(_foreign_words(start))
        # Western text has an accent here and there. A run of them is another script, misread.
        if guess != UTF8:
            self._report(guess.name, name, start, guess.codec)
        elif any(re.search(rb"[\x80-\xff]{4}", word) for word in _not_utf8(_foreign_words(start))):
            self._report("windows-1252", name, start, "cp1252")
        return guess

    def _report(self, encoding: str, name: str, start: bytes, codec: str) -> None:
        self._reports[encoding].append(name)
        if encoding not in self._examples:
            cells = re.split(r'[,;\t"\r\n]', start.decode(codec, "replace"))
            self._examples[encoding] = " ".join([cell for cell in cells if not cell.isascii()][:3])


def _marked(start: bytes) -> Encoding | None:
    """The encoding that a byte order mark, or UTF-16's zero bytes, give away."""
    if start.startswith(codecs.BOM_UTF8):
        return UTF8
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return Encoding("utf-32", "replace")
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return Encoding("utf-16", "replace")
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes) and any(start):
            return Encoding(name, "replace")
    return None


def _likeliest(words: Set[bytes]) -> Encoding:
    """The East Asian encoding that the words are in, or else the default."""
    undecoded = _not_utf8(words)
    if 2 * len(undecoded) <= len(words):
        return UTF8
    import chardet

    text = b" ".join(sorted(words))
    found = chardet.detect(text, include_encodings=[*_GUESSES, "cp1252"], compat_names=False)
    name = _GUESSES.get(codecs.lookup(found["encoding"] or "cp1252").name)
    if name is None:
        return UTF8
    guess = Encoding(name)
    fitting = sum(_decodes(word + b" ", guess.codec) for word in words)
    # An accent and the letter after it can pass for one East Asian character, but seldom for two.
    has_word = re.search(r"[^\x00-\x7f]{2}", text.decode(guess.codec, "ignore"))
    return guess if has_word and fitting >= 0.75 * len(words) else UTF8


def _foreign_words(start: bytes) -> set[bytes]:
    """The cells that are not ASCII. The last line may be cut short, so it counts only if alone."""
    lines = start.splitlines()
    whole = lines if start.endswith((b"\n", b"\r")) else lines[:-1]
    foreign = [line for line in whole if not line.isascii()][:_SURVEYED_LINES] or lines[-1:]
    cells = re.split(rb'[,;\t"]', b",".join(foreign))
    return {cell for cell in cells if not cell.isascii()}


def _not_utf8(words: Set[bytes]) -> list[bytes]:
    return [word for word in words if not _decodes(word + b" ", "utf-8")]


def _decodes(start: bytes, codec: str) -> bool:
    try:
        codecs.getincrementaldecoder(codec)().decode(start)
    except UnicodeError:
        return False
    return True


def _is_plainly_utf8(start: bytes) -> bool:
    if not _decodes(start, "utf-8"):
        return False
    foreign = [char for char in set(start.decode("utf-8", "ignore")) if not char.isascii()]
    return len(foreign) >= _CHARACTERS_THAT_PROVE_UTF8


def _first_line(start: bytes) -> bytes:
    return re.split(rb"[\r\n]", start[:4096], maxsplit=1)[0]
