"""Where each factor provider keeps its files, and what a whole one looks like."""

import io
import logging
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path
from urllib.parse import quote, urljoin

from capaxis._fetch.secrets import without_passwords
from capaxis._progress import progress_bar
from capaxis._store.folder import Folder
from capaxis.errors import DownloadError, InputError

_BASE_ADDRESSES = {  # $CAPAXIS_FRENCH_URL and its like replace them
    "french": "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/",
    "q5": "https://global-q.org/uploads/1/2/2/6/122679606/",
    "jkp": "https://jkpfactors-data.s3.amazonaws.com/public/",
}
PROVIDERS = tuple(_BASE_ADDRESSES)
WEIGHTINGS = ("vw_cap", "vw", "ew")

_FRENCH_FACTORS = (
    "F-F_Research_Data_Factors",
    "F-F_Research_Data_5_Factors_2x3",
    "F-F_Momentum_Factor",
)
_FRENCH_LEGACY_FOLDER = "../ftp_202412/"
_OLDEST_Q5_YEAR = 2024  # the end of the paper's sample

_log = logging.getLogger("capaxis")
_Files = Iterator[tuple[str, bytes]]


def fetch_factors(
    folder: Folder,
    *,
    providers: Sequence[str] = PROVIDERS,
    legacy_vintage: bool = False,
    weighting: str = "vw_cap",
) -> list[Path]:
    """Download the providers' files as distributed. Any failure fails the whole call."""
    from capaxis._store.lock import writing

    sources: dict[str, Callable[[str], _Files]] = {
        "french": lambda base: _french(base, legacy_vintage),
        "q5": _q5,
        "jkp": lambda base: _jkp(base, weighting),
    }
    _require_among("provider", providers or [""], PROVIDERS)
    _require_among("weighting", [weighting], WEIGHTINGS)
    bases = {provider: _base_address(provider) for provider in providers}
    directory = folder.internal / "downloads" / "factors"
    paths = []
    with writing(folder, "fetch factors"), progress_bar() as update:
        directory.mkdir(parents=True, exist_ok=True)
        for done, (provider, base) in enumerate(bases.items()):
            update(f"Downloading {provider}", done / len(bases))
            try:
                for name, body in sources[provider](base):
                    paths.append(directory / name)
                    paths[-1].write_bytes(body)
            except DownloadError as error:
                raise DownloadError(
                    f"{error} Nothing was loaded. Try again later, leave {provider} out with "
                    f"--provider, or point ${_variable(provider)} at the files' new address. "
                    "`capaxis load` also takes files saved with a browser."
                ) from error
    return paths


def _require_among(option: str, values: Sequence[str], choices: Sequence[str]) -> None:
    for value in values:
        if value not in choices:
            raise InputError(f"There is no {option} {value!r}. Choose from {', '.join(choices)}.")


def _variable(provider: str) -> str:
    return f"CAPAXIS_{provider.upper()}_URL"


def _base_address(provider: str) -> str:
    address = os.environ.get(_variable(provider), "").strip() or _BASE_ADDRESSES[provider]
    if not re.fullmatch(r"https?://[^/\s\[\]]+(/\S*)?|https?://\[[\da-f:]+\]\S*", address):
        raise InputError(
            f"${_variable(provider)} is {without_passwords(address)!r}. "
            "Give the address of a folder, starting with https:// or http://."
        )
    return address.rstrip("/") + "/"


def _french(base: str, legacy_vintage: bool) -> _Files:
    from capaxis._fetch.http import MissingFileError

    if legacy_vintage:
        base = urljoin(base, _FRENCH_LEGACY_FOLDER)
    for stem in (*_FRENCH_FACTORS, "Portfolios_Formed_on_ME"):
        # The library spells the suffix both ways.
        for suffixes in ([""], ["_daily", "_Daily"]):
            names = [f"{stem}{suffix}_CSV.zip" for suffix in suffixes]
            try:
                yield _first_found(base, names, _require_whole_zip)
            except MissingFileError as error:
                # The archive of the legacy vintage is only known to hold the three factors.
                if not legacy_vintage or stem == _FRENCH_FACTORS[0]:
                    raise
                _log.warning("%s It is left out, and any other vintage of it stays loaded.", error)


def _q5(base: str) -> _Files:
    """Each release is named for its sample's last year, so look back from last year."""
    years = range(max(date.today().year - 1, _OLDEST_Q5_YEAR), _OLDEST_Q5_YEAR - 1, -1)
    names = [f"q5_factors_daily_{year}.csv" for year in years]
    name, body = _first_found(base, names, _require_whole_q5)
    yield name, body
    yield _first_found(base, [name.replace("daily", "monthly")], _require_whole_q5)


def _jkp(base: str, weighting: str) -> _Files:
    name = f"[usa]_[all_factors]_[monthly]_[{weighting}].zip"
    yield _first_found(base, [name], _require_whole_zip)
    _log.info("Global Factor Data, by Jensen, Kelly and Pedersen, is licensed CC BY-NC 4.0.")


def _first_found(
    base: str, names: Sequence[str], require_whole: Callable[[str, bytes], None]
) -> tuple[str, bytes]:
    from capaxis._fetch.http import MissingFileError, download

    misses = []
    for name in names:
        try:
            body = download(base + quote(name))
        except MissingFileError as error:
            misses.append(str(error))
        else:
            require_whole(name, body)
            return name, body
    raise MissingFileError(" ".join(misses))


def _require_whole_zip(name: str, body: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            has_table = any(member.lower().endswith(".csv") for member in archive.namelist())
            is_whole = has_table and archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        is_whole = False
    if not is_whole:
        raise DownloadError(f"The reply for {name} is not a whole zip archive of a CSV file.")


def _require_whole_q5(name: str, body: bytes) -> None:
    """A reply of unstated length can be cut off unnoticed, so look at how the table ends."""
    year = Path(name).stem[-4:]
    lines = body.decode(errors="replace").replace('"', "").strip().splitlines() or [""]
    has_every_column = "R_MKT" in lines[0].upper() and lines[-1].count(",") == lines[0].count(",")
    ends_the_year = re.match(rf"{year}(,12|-?12-?(29|30|31)),.*\d$", lines[-1])
    if not (has_every_column and ends_the_year):
        raise DownloadError(
            f"The reply for {name} is not a table of q5 factors up to the end of {year}."
        )
