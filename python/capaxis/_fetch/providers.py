"""Download the public providers' factors and portfolios, and check that each file is whole."""

import io
import logging
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from urllib.parse import quote, urljoin

from capaxis._fetch.french import Dataset, factor_datasets, file_names, sort_datasets
from capaxis._fetch.secrets import without_passwords
from capaxis._progress import progress_bar
from capaxis._store.folder import Folder
from capaxis._store.sorts import GLOBAL_Q_CATEGORIES, REGIONS, SIZE, SORTS, US
from capaxis.errors import DownloadError, InputError

_BASE_ADDRESSES = {  # $CAPAXIS_FRENCH_URL and its like replace them
    "french": "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/",
    "q5": "https://global-q.org/uploads/1/2/2/6/122679606/",
    "jkp": "https://jkpfactors-data.s3.amazonaws.com/public/",
}
PROVIDERS = tuple(_BASE_ADDRESSES)
WEIGHTINGS = ("vw_cap", "vw", "ew")

_FRENCH_LEGACY_FOLDER = "../ftp_202412/"
_OLDEST_Q5_YEAR = 2024  # the end of the paper's sample
_OLDEST_SORTS_YEAR = 2023

_log = logging.getLogger("capaxis")
_Files = Iterator[tuple[str, bytes]]


@dataclass(frozen=True)
class _Download:
    """One step of a fetch. ``files`` takes the provider's base address."""

    provider: str
    subject: str
    files: Callable[[str], _Files]
    loss: str | None = None
    """What the user goes without if this step fails. None if the whole fetch must then fail."""


def fetch_factors(
    folder: Folder,
    *,
    providers: Sequence[str] = PROVIDERS,
    legacy_vintage: bool = False,
    weighting: str = "vw_cap",
    regions: Sequence[str] = (US,),
) -> list[Path]:
    """Download the providers' files as distributed. Any failure fails the whole call."""
    providers = _chosen("provider", providers, PROVIDERS)
    [weighting] = _chosen("weighting", [weighting], WEIGHTINGS)
    regions = _chosen("region", regions, REGIONS)
    abroad = [region for region in regions if region != US]
    if abroad and (legacy_vintage or "french" not in providers):
        raise InputError(
            f"The factors of {REGIONS[abroad[0]]} come only from French's current files. Leave "
            f"out {'--legacy-vintage' if legacy_vintage else '--provider'}, or --region."
        )
    american = [
        _Download("french", "French's factors", partial(_french_us, legacy_vintage=legacy_vintage)),
        _Download("q5", "the q5 factors", _q5),
        _Download("jkp", "Global Factor Data", partial(_jkp, weighting=weighting)),
    ]
    steps = [step for step in american if step.provider in providers and US in regions]
    steps += [_french_download(dataset) for region in abroad for dataset in factor_datasets(region)]
    return _download(folder, "factors", steps, "leave {} out with --provider")


def fetch_portfolios(
    folder: Folder,
    *,
    axes: Sequence[str] | None = None,
    regions: Sequence[str] = (US,),
    provider: str = "french",
) -> list[Path]:
    """Download a provider's sorted portfolios, and the factors of the built-in models there."""
    regions = _chosen("region", regions, REGIONS)
    is_frenchs = _chosen("provider", [provider], ("french", "global-q")) == ["french"]
    if not is_frenchs and (axes is not None or regions != [US]):
        raise InputError(
            "global-q's sorts come all together, for the US. Leave out --axis and --region."
        )
    if axes is not None:
        names = ["size" if axis == SIZE else axis for axis in SORTS]
        asked = ["size" if axis == SIZE else axis for axis in axes]
        axes = [SIZE if axis == "size" else axis for axis in _chosen("axis", asked, names)]
        _require_published(axes, regions)
    sorts = [
        datasets
        for region in regions
        for axis, datasets in sort_datasets(region).items()
        if axes is None or axis in axes
    ]
    # The factors come first, so that a server that is down stops the fetch at once.
    steps = [_french_download(dataset) for own in regions for dataset in factor_datasets(own)]
    of_sorts = (
        [_french_download(*datasets) for datasets in dict.fromkeys(sorts)]
        if is_frenchs
        else [
            _Download("q5", f"the {kind} sorts", partial(_global_q, code=code))
            for code, kind in GLOBAL_Q_CATEGORIES.items()
        ]
    )
    loss = "The other sorts are loaded without it." if axes is None else None
    steps += [replace(step, loss=loss) for step in of_sorts]
    if US in regions:
        loss = "The model q5 cannot be tested until `capaxis fetch factors --provider q5` succeeds."
        steps.append(_Download("q5", "the q5 factors", _q5, loss))
    paths = _download(folder, "portfolios", steps, "choose other files with --axis or --region")
    if not any(map(is_sort, paths)):
        raise DownloadError(
            "No sort could be downloaded, so nothing was loaded. Try again later, or point "
            f"${_variable(of_sorts[0].provider)} at the files' new address."
        )
    return paths


def is_sort(download: Path) -> bool:
    return "Factor" not in download.name and not download.name.startswith("q5_")


def _download(folder: Folder, kind: str, steps: Sequence[_Download], way_round: str) -> list[Path]:
    from capaxis._store.lock import writing

    bases = {step.provider: _base_address(step.provider) for step in steps}
    directory = folder.internal / "downloads" / kind
    paths: dict[str, Path] = {}
    with writing(folder, f"fetch {kind}"), progress_bar() as update:
        directory.mkdir(parents=True, exist_ok=True)
        for done, step in enumerate(steps):
            update(f"Downloading {step.subject}", done / len(steps))
            try:
                files = dict(step.files(bases[step.provider]))
            except DownloadError as error:
                if step.loss:
                    _log.warning("%s %s", error, step.loss)
                    continue
                raise DownloadError(
                    f"{error} Nothing was loaded. Try again later, "
                    f"{way_round.format(step.provider)}, or point ${_variable(step.provider)} at "
                    "the files' new address. `capaxis load` also takes files saved with a browser."
                ) from error
            for name, body in files.items():
                paths[name] = directory / name
                paths[name].write_bytes(body)
    return list(paths.values())


def _chosen(option: str, values: Sequence[str], choices: Collection[str]) -> list[str]:
    """Each value once, as ``choices`` spell it."""
    spellings = {re.sub("[- ]", "_", str(value).lower()): value for value in values or [""]}
    for spelling, value in spellings.items():
        if spelling not in (choice.replace("-", "_") for choice in choices):
            raise InputError(f"There is no {option} {value!r}. Choose from {', '.join(choices)}.")
    return list(spellings)


def _require_published(axes: Sequence[str], regions: Sequence[str]) -> None:
    """Refuse an axis that no region has, and a region that has none of the axes."""
    for region in regions:
        published = sort_datasets(region)
        if lacking := [axis for axis in axes if axis not in published]:
            problem = f"French publishes no sort on {', '.join(lacking)} for {REGIONS[region]}."
            if len(lacking) == len(axes) or US not in regions:
                names = ", ".join(published).replace(SIZE, "size")
                raise InputError(f"{problem} Choose another region, or an --axis among {names}.")
            _log.warning(problem)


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


def _french_download(*alternatives: Dataset) -> _Download:
    return _Download("french", alternatives[0].monthly, partial(_french, alternatives=alternatives))


def _french(base: str, alternatives: Sequence[Dataset]) -> _Files:
    """The first of the datasets that the library has. Its daily form is not essential."""
    from capaxis._fetch.http import MissingFileError

    datasets = {name: own for own in alternatives for name in file_names(own.monthly)}
    name, body = _first_found(base, list(datasets), _require_whole_zip)
    yield name, body
    if datasets[name] is not alternatives[0]:
        _log.warning("%s was not found, so %s stands in for it.", alternatives[0].monthly, name)
    if daily := datasets[name].daily:
        try:
            yield _first_found(base, file_names(daily), _require_whole_zip)
        except MissingFileError as error:
            _log.warning("%s Only the monthly file is loaded.", error)


def _french_us(base: str, legacy_vintage: bool) -> _Files:
    """The factors and the size deciles that the paper uses."""
    from capaxis._fetch.http import MissingFileError

    if legacy_vintage:
        base = urljoin(base, _FRENCH_LEGACY_FOLDER)
    datasets = (*factor_datasets(US), sort_datasets(US)[SIZE][0])
    for dataset in datasets:
        for stem in filter(None, (dataset.monthly, dataset.daily)):
            try:
                yield _first_found(base, file_names(stem), _require_whole_zip)
            except MissingFileError as error:
                # The archive of the legacy vintage is only known to hold the three factors.
                if not legacy_vintage or dataset is datasets[0]:
                    raise
                _log.warning("%s It is left out, and any other vintage of it stays loaded.", error)


def _q5(base: str) -> _Files:
    """Each release is named for its sample's last year, so look back from last year."""
    years = range(max(date.today().year - 1, _OLDEST_Q5_YEAR), _OLDEST_Q5_YEAR - 1, -1)
    names = [f"q5_factors_daily_{year}.csv" for year in years]
    name, body = _first_found(base, names, _require_whole_q5)
    yield name, body
    yield _first_found(base, [name.replace("daily", "monthly")], _require_whole_q5)


def _global_q(base: str, code: str) -> _Files:
    """The newest zip of one-way sorts, or else of the two-way sorts with size."""
    years = range(date.today().year - 1, _OLDEST_SORTS_YEAR - 1, -1)
    names = [f"{size}{code}_monthly_{year}.zip" for size in ("", "me_") for year in years]
    name, body = _first_found(base, names, _require_whole_zip)
    if name.startswith("me_"):
        _log.warning("No one-way sorts were found, so %s stands in for them.", name)
    yield name, body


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
    raise MissingFileError(" ".join(misses[:3]))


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
