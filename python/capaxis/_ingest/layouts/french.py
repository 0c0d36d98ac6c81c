"""What one of Kenneth French's files says of itself: its vintage and its region."""

import re

from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.read.table import Header
from capaxis._store.sorts import REGIONS, US
from capaxis.errors import InputError

# "Global" was the name of the developed markets until 2019.
_REGION_WORDS = {
    "developed_ex_us": r"(developed|global) ex us",
    "asia_pacific_ex_japan": r"asia pacific( ex japan)?",
    "developed": r"developed|global(?= (\d+ (factors|portfolios)|mom))",
    "europe": r"europe(an)?",
    "japan": r"japan(ese)?",
    "north_america": r"north america(n)?",
    "emerging": r"emerging",
}
_REGION = re.compile(
    "(?<![a-z])(?:"
    + "|".join(f"(?P<{region}>{words})" for region, words in _REGION_WORDS.items())
    + ")(?![a-z])"
)
_SOMEWHERE_ELSE = re.compile(r"(?<![a-z])(global|world|international|ex)(?![a-z])")
# Only the files for other regions pad their dates on the right.
_PADDED_DATE = re.compile(r"\d{6}(\d\d)? {2,}")


def vintage_of(header: Header) -> str | None:
    found = re.search(r"(\d{6}) (CRSP|Bloomberg)", header.preamble)
    return f"{found[2]} {found[1]}" if found else None


def is_frenchs(header: Header) -> bool:
    return "This file was created" in header.preamble


def names_of(header: Header) -> str:
    """The file's name, and the one that it has inside its archive."""
    return f"{header.file_name} {header.member_name}"


def is_abroad(header: Header) -> bool:
    """Whether anything shows that the file is not for the US."""
    if _is_from_crsp(header):
        return False
    name = _words(names_of(header))
    return bool(
        "Bloomberg" in header.preamble
        or _regions_in(_words(header.preamble) + " " + name)
        or _SOMEWHERE_ELSE.search(name)
        or any(_PADDED_DATE.fullmatch(cell) for row in header.first_rows for cell in row)
    )


def region_of(header: Header, options: LoadOptions) -> str:
    """The region that the file's text names; else its name; else --region; else the US."""
    shown = US if _is_from_crsp(header) else _named_region(header)
    if shown and options.region not in (None, shown):
        raise InputError(
            f"{header.file_name} is for {REGIONS[shown]}, as its text or its name says, but "
            f"--region is {options.region}. Load it without --region, or rename it if its name "
            "is wrong."
        )
    region = shown or options.region
    if region is None and not is_abroad(header):
        return US
    if region is None or (region == US and not shown and "Bloomberg" in header.preamble):
        raise unknown_region(header)
    return region


def unknown_region(header: Header) -> InputError:
    choices = [name for name in REGIONS if name != US or "Bloomberg" not in header.preamble]
    return InputError(
        f"{header.file_name} looks like one of French's files that are not for the US, and does "
        f"not name its region. Give --region, with one of: {', '.join(choices)}."
    )


def _is_from_crsp(header: Header) -> bool:
    return "CRSP database" in header.preamble and "Bloomberg" not in header.preamble


def _named_region(header: Header) -> str | None:
    for text in (header.preamble, header.member_name, header.file_name):
        found = _regions_in(_words(text))
        # Such a name as "developed ex Japan" is none of French's regions.
        if len(found) == 1 and not _SOMEWHERE_ELSE.search(_REGION.sub("", _words(text))):
            return found.pop()
    return None


def _regions_in(words: str) -> set[str]:
    return {match.lastgroup or "" for match in _REGION.finditer(words)}


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", text.lower())
