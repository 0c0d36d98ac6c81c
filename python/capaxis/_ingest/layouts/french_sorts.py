"""Which of French's sorts a file holds, and which bucket each of its columns is."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import product

from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.layouts.french import names_of
from capaxis._ingest.read.table import Header, NotDataError, name_key
from capaxis._store.sorts import SIZE, SORTS
from capaxis.errors import InputError

# French's abbreviations, in his preambles, file names and column names.
_CODES = {
    **{"resvar": "residual_variance", "beme": "value", "beta": "beta", "size": SIZE},
    **{"cfp": "cash_flow_yield", "inv": "investment", "var": "variance", "ac": "accruals"},
    **{"bm": "value", "dp": "dividend_yield", "ep": "earnings_yield", "me": SIZE},
    **{"ni": "net_issues", "op": "profitability", "bo": "profitability"},
}
# The first month or day of each window of prior returns, as in "from -12 to -2".
_WINDOWS = {
    **dict.fromkeys((1, 20), "short_reversal"),
    **dict.fromkeys((12, 250), "momentum"),
    **dict.fromkeys((60, 1250), "long_reversal"),
}
_PRIOR_SORTS = ("momentum", "short_reversal", "long_reversal")
_SHARED_CODES = {"prior": _PRIOR_SORTS, "var": ("variance", "residual_variance")}

_FORMED_ON = re.compile(
    r"(?:formed[\s_]+on|portfolios_me)[\s_]+(?:me,?\s+and\s+)?"
    rf"({'|'.join('[-/_ ]?'.join(code) for code in _CODES)})(?![a-z])|(size)\s+portfolios"
)
_RESIDUAL = re.compile(r"resvar|residual[\W_]+(return\W+)?var", re.IGNORECASE)
_WINDOW = re.compile(r"from\s*-\s*(\d+)\s*to\s*-|prior[_ ](\d+)[_ ]\d")
_CODE = "|".join([*_CODES, "prior"])
_RANK = rf"(small|big|(?:lo|hi|neg|zero)(?:{_CODE})|(?:{_CODE})\d\d?)"
_TWO_WAY, _THREE_WAY = re.compile(_RANK * 2), re.compile(_RANK * 3)

# Excel turned "Dec 2" into "2-Dec", and French distributes that too.
_DECILES = [("Lo 10",), *((f"Dec {n}", f"{n}-Dec", f"0{n}-Dec") for n in range(2, 10)), ("Hi 10",)]
_PRIOR_DECILES = [("Lo PRIOR",), *((f"PRIOR {n}",) for n in range(2, 10)), ("Hi PRIOR",)]
NOT_POSITIVE = ("<= 0", "X..0")  # the second is R's spelling
# These are true low values. For other sorts, the firms at or below zero have no place on the axis.
_BELOW_THE_DECILES: dict[str, dict[int, tuple[str, ...]]] = {
    "net_issues": {-1: ("< 0", "X..0"), 0: ("ZERO",)},
    "dividend_yield": {0: NOT_POSITIVE},
}
_BUCKET_WORDS = {"small": 1, "lo": 1, "zero": 0, "neg": -1}

KNOWN_NAMES = (
    *(name for spellings in (*_DECILES, *_PRIOR_DECILES) for name in spellings),
    *(
        f"{size} {end}{code}"
        for size in ("SMALL", "BIG")
        for end in ("Lo", "Hi")
        for code in (*_CODES, "prior")
    ),
    *(
        f"{end}{a} {end}{b}"
        for end in ("Lo", "Hi")
        for a, b in product(("bm", "op"), ("op", "inv"))
    ),
)

Cell = tuple[int, int]  # a portfolio's bucket on each axis; the second is 0 in a one-way sort


@dataclass(frozen=True)
class Sort:
    """``columns`` gives each portfolio's position in the header.

    Deciles that name no sort are taken for size, with ``is_presumed``, until their values are seen.
    """

    axes: tuple[str, ...]
    columns: Mapping[Cell, int]
    is_presumed: bool = False

    @property
    def name(self) -> str:
        """The `portfolio_set`, such as "value" or "market_cap x value 5x5"."""
        if len(self.axes) == 1:
            return self.axes[0]
        sizes = (len(set(buckets)) for buckets in zip(*self.columns, strict=True))
        return f"{' x '.join(self.axes)} {'x'.join(map(str, sizes))}"

    @property
    def is_on_prior_returns(self) -> bool:
        return any(axis in _PRIOR_SORTS for axis in self.axes)


def find_sort(header: Header, options: LoadOptions) -> Sort | None:
    if header.has("Lo 10", "Hi 10"):
        candidates = ("net_issues",) if header.has("ZERO") else tuple(SORTS)
        axis = _axis(header, options, candidates)
        return _one_way(header, axis or SIZE, _DECILES, is_presumed=axis is None)
    if header.has("Lo PRIOR", "Hi PRIOR"):
        return _one_way(header, _required_axis(header, options, _PRIOR_SORTS), _PRIOR_DECILES)
    if sum(bool(_THREE_WAY.fullmatch(key)) for key in header.keys) > 3:
        raise NotDataError(
            f"{header.file_name} holds a three-way sort, which capaxis does not read. "
            "Load French's one-way or two-way portfolios."
        )
    ranks = {
        n: found.groups() for n, key in enumerate(header.keys) if (found := _TWO_WAY.fullmatch(key))
    }
    return _two_way(header, options, ranks) if len(ranks) > 3 else None


def unknown_sort(header: Header, candidates: Collection[str] = SORTS) -> InputError:
    choices = ("size" if axis == SIZE else axis for axis in candidates)
    return InputError(
        f"{header.file_name} holds portfolios, but does not say what they are sorted on. "
        f"Give --sort, with one of: {', '.join(choices)}."
    )


def _axis(header: Header, options: LoadOptions, candidates: Collection[str]) -> str | None:
    """The sort that the columns or the preamble name; else the file's name; else --sort."""
    named = (_sorts_in(text) & set(candidates) for text in (header.preamble, names_of(header)))
    shown = next((min(axes) for axes in (set(candidates), *named) if len(axes) == 1), None)
    # The residual variance's file says "formed on VAR" too, and only a later line tells them apart.
    is_residual = _RESIDUAL.search(header.preamble) or (
        _RESIDUAL.search(names_of(header)) and "total return variance" not in header.preamble
    )
    if shown in ("variance", None) and "residual_variance" in candidates and is_residual:
        shown = "residual_variance"
    if options.sort not in (None, *([shown] if shown else candidates)):
        raise InputError(
            f"{header.file_name} is not sorted on {SORTS[options.sort or '']}, as its text or its "
            "name shows. Load it without --sort, or rename it if its name is wrong."
        )
    return shown or options.sort


def _required_axis(header: Header, options: LoadOptions, candidates: Collection[str]) -> str:
    if axis := _axis(header, options, candidates):
        return axis
    raise unknown_sort(header, candidates)


def _sorts_in(text: str) -> set[str]:
    codes = (name_key("".join(groups)) for groups in _FORMED_ON.findall(text.lower()))
    starts = (int("".join(groups)[:9]) for groups in _WINDOW.findall(text.lower()))
    return {_CODES[code] for code in codes} | {_WINDOWS[s] for s in starts if s in _WINDOWS}


def _one_way(
    header: Header, axis: str, deciles: Collection[tuple[str, ...]], *, is_presumed: bool = False
) -> Sort:
    columns = {}
    for bucket, spellings in (
        dict(enumerate(deciles, 1)) | _BELOW_THE_DECILES.get(axis, {})
    ).items():
        if (position := header.find(*spellings)) is None:
            raise _incomplete(header, f"the portfolio {spellings[0]!r}")
        columns[bucket, 0] = position
    return Sort((axis,), columns, is_presumed)


def _two_way(header: Header, options: LoadOptions, ranks: Mapping[int, tuple[str, ...]]) -> Sort:
    """Read names such as `SMALL LoBM` and `ME2 BM3`."""
    axes, readings = [], []
    for words in zip(*ranks.values(), strict=True):
        codes, buckets = zip(*map(_code_and_bucket, words), strict=True)
        if len(set(codes)) > 1:
            raise NotDataError(
                f"{header.file_name} mixes the portfolios of several sorts. "
                "Load each file as French distributes it."
            )
        shared = _SHARED_CODES.get(codes[0])
        axes.append(_required_axis(header, options, shared) if shared else _CODES[codes[0]])
        # The highest bucket may have a number too, as in a 5x5 sort, or only a word, as in a 2x3.
        top = max(bucket or 1 for bucket in buckets)
        readings.append([[high if b is None else b for b in buckets] for high in (top, top + 1)])
    for first, second in product(*readings):
        cells = dict(zip(zip(first, second, strict=True), ranks, strict=True))
        if len(ranks) == len(cells) == _count_buckets(first) * _count_buckets(second):
            return Sort(tuple(axes), cells)
    raise _incomplete(header, "some of its sort's portfolios")


def _code_and_bucket(word: str) -> tuple[str, int | None]:
    """The bucket is None for the highest."""
    if word in ("small", "big"):
        return "me", _BUCKET_WORDS.get(word)
    if numbered := re.fullmatch(r"(\D+)(\d+)", word):
        return numbered[1], int(numbered[2])
    end = next(end for end in ("lo", "hi", "neg", "zero") if word.startswith(end))
    return word.removeprefix(end), _BUCKET_WORDS.get(end)


def _count_buckets(buckets: Collection[int]) -> int:
    return max(buckets) - min(1, *buckets) + 1


def _incomplete(header: Header, missing: str) -> InputError:
    return InputError(
        f"{header.file_name} lacks {missing}. {header.describe()} "
        "Load the file as French distributes it."
    )
