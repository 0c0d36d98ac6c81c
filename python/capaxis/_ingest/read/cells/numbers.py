"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable

from capaxis._ingest.base.limits import MAX_CELL_CHARACTERS

MISSING_WORDS = (
    *("", ".", "-", "NA", "N/A", "#N/A", "<NA>", "NAN", "NAT", "NULL", "NONE", "\\N"),
    *(f".{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ_"),  # SAS's and Stata's
)
# Bloomberg and Datastream add the reason. Some reasons mean that the export is not whole.
_NO_VALUE, _UNFINISHED = "^(#N/A |[$][$]ER)", "REQUESTING|LIMIT|CAPACITY"

_SPACES = " '\u2019\u00a0\u202f\u2009"
# A typeset minus, and the full-width characters of East Asian keyboards.
_ASCII = "-0123456789.,+-%"
_LOOKALIKES = "\u2212" + "".join(chr(ord(char) + 0xFEE0) for char in _ASCII[1:])
_TO_ASCII = str.maketrans(_LOOKALIKES, _ASCII)
_THOUSANDS = {"point": "," + _SPACES, "comma": "." + _SPACES, None: _SPACES}
_DECIMAL = {"point": ".", "comma": ",", None: "."}


def _digits(mark: str | None) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_THOUSANDS[mark]}]\d{{3}})+"
    decimal = f"[{_DECIMAL[mark]}]"
    return rf"(?:(?:{grouped}|\d+)(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?"


def _number(mark: str | None) -> str:
    unsigned = rf"\$?{_digits(mark)} ?%?"
    return rf"[-+]?{unsigned}|\({unsigned}\)|{unsigned}-"


_PATTERNS = {mark: re.compile(_number(mark), re.ASCII) for mark in ("point", "comma")}


def is_missing(text: str) -> bool:
    word = text.strip().upper()
    return word in MISSING_WORDS or bool(
        re.match(_NO_VALUE, word) and not re.search(_UNFINISHED, word)
    )


def is_missing_sql(text: str, also: Iterable[str] = ()) -> str:
    """`is_missing` of a trimmed text, which may ``also`` be one of these words."""
    words = ", ".join(f"'{word}'" for word in (*MISSING_WORDS, *also))
    return f"""(upper({text}) in ({words}) or regexp_matches({text}, '{_NO_VALUE}', 'i')
        and not regexp_matches({text}, '{_UNFINISHED}', 'i'))"""


def marks_that_fit(text: str) -> list[str]:
    """The decimal marks under which ``text`` is a number: both for 12 and for 1,234."""
    plain = text.strip().translate(_TO_ASCII)
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(plain)]


def decimal_mark_of(texts: Iterable[str]) -> str | None:
    """The mark that most of the telling cells need, or None if no cell tells."""
    votes = [marks[0] for marks in map(marks_that_fit, texts) if len(marks) == 1]
    return max(_PATTERNS, key=votes.count) if votes else None


def number_sql(
    text: str, mark: str | None, *, missing: Iterable[str], percent: float | None, otherwise: str
) -> str:
    """SQL that reads the text expression ``text`` as a double, which may be NaN or infinite.

    With no ``mark``, a comma fits nowhere. ``percent`` is the value of "1%", if that is allowed.
    DuckDB's own cast takes the plain cells, so that the patterns run on the odd ones only.
    """
    plain = f"try_cast({text} as double)"
    if mark == "comma":
        plain = f"if(contains({text}, '.'), null, try_cast(replace({text}, ',', '.') as double))"
    cell = f"trim(translate({text}, '{_LOOKALIKES}', '{_ASCII}'), ' \t\u00a0')"
    digits = f"regexp_extract({cell}, $${_digits(mark)}$$)"
    bare = f"regexp_replace({digits}, $$[{_THOUSANDS[mark]}]$$, '', 'g')"
    return f"""coalesce({plain}, case
        when {text} is null then null
        when strlen({text}) > {MAX_CELL_CHARACTERS} then {otherwise}
        when {is_missing_sql(cell, missing)} then null
        when regexp_full_match({cell}, $$(?:{_number(mark)})$$)
            {"" if percent else f"and not contains({cell}, '%')"}
        then replace({bare}, ',', '.')::double
            * if(regexp_matches({cell}, '^[-(]|-$'), -1, 1)
            / if(contains({cell}, '%'), {1 / (percent or 1)}, 1)
        else {otherwise}
    end)"""
