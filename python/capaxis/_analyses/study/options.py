"""The options that analyses share, checked before any data are read."""

import datetime
import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from capaxis._analyses.study.period import Period
from capaxis._analyses.wording import listed, suggestion
from capaxis._stats.verdict import VerdictRule
from capaxis._store.schedules import SCHEDULES
from capaxis._store.sorts import REGIONS, SIZE, US
from capaxis.errors import InputError

Names = str | Sequence[str]
FactorsLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series
SignalsLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame


class _Default(str):
    """A default that can be told from the same word given by the user."""


DEFAULT_AXIS = _Default(SIZE)
BASELINE_SCHEDULE = "annual_jul"
MAX_DRAWS = 1_000_000
TEST_SUFFIXES = {"paper": "", "small-sample": "_small", "sign-flip": "_flip"}
"""The tests that a verdict can rest on, and what ends the names of each one's p-values."""


@dataclass(frozen=True)
class Frequency:
    hac_lags: int  # the paper's
    unit: str


FREQUENCIES = {"daily": Frequency(21, "day"), "monthly": Frequency(6, "month")}
_CHOICES: dict[str, Iterable[str]] = {
    "frequency": FREQUENCIES,
    "aggregation": ("sum", "compound"),
    "schedule": SCHEDULES,
    "bridge": ("stocks", "deciles", "public-deciles"),
    "region": REGIONS,
}


@dataclass(frozen=True, eq=False)
class OwnFactors:
    """The file or frame of ``--factors``. It is read once, however many analyses use it."""

    given: Path | pd.DataFrame | pd.Series
    units: str | None

    @cached_property
    def rows(self) -> pd.DataFrame:
        """As `read_factor_file` gives them, with their name, checksum and warnings in ``attrs``."""
        from capaxis._ingest import read_factor_file

        return read_factor_file(self.given, units=self.units)


@dataclass(eq=False)
class OwnSignals:
    """The file or frame of ``--signals``, and what `open_signals` has read of it."""

    given: Path | pd.DataFrame
    lag: int
    is_built_in: bool
    opened: object = None
    lock: "threading.Lock" = field(default_factory=threading.Lock)


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which data an analysis runs on. None leaves a choice to the analysis and the data."""

    models: tuple[str, ...] = ()
    own_factors: OwnFactors | None = None
    own_signals: OwnSignals | None = None
    frequency: str | None = None
    aggregation: str | None = None
    schedule: str | None = None
    axis: str = DEFAULT_AXIS
    bridge: str = "stocks"
    region: str = US
    period: Period = field(default_factory=Period)
    split: datetime.date | None = None
    keep_suspect: bool = False

    @property
    def is_default(self) -> bool:
        """Whether the user asked for nothing, so that what is missing is no fault of theirs."""
        return self == Selection()


def bind(arguments: Mapping[str, Any]) -> tuple[Selection, "Inference"]:
    """Check the shared ones among a method's arguments. One that is absent or None is not set."""
    given = {name: value for name, value in arguments.items() if value is not None}
    selection = Selection(
        models=as_names("model", given.get("models")),
        own_factors=_own_factors(given.get("factors"), given.get("units")),
        own_signals=_own_signals(given.get("signals"), given.get("signal_lag", 0)),
        axis=axis if isinstance(axis := given.get("axis", DEFAULT_AXIS), str) else str(axis),
        period=Period.between(given.get("start"), given.get("end")),
        split=Period.between(given["split"], None).first if "split" in given else None,
        keep_suspect=bool(given.get("keep_suspect")),
        **{name: choice(name, given[name], _CHOICES[name]) for name in _CHOICES if name in given},
    )
    if selection.split and str(given.get("test", "sign-flip")).strip().lower() != "sign-flip":
        raise InputError("With --split, the verdict is the sign-flip test's. Drop --test.")
    of_inference = (field.name for field in fields(Inference) if field.name in given)
    return selection, Inference(**{name: given[name] for name in of_inference})


def _own_factors(factors: FactorsLike | None, units: str | None) -> OwnFactors | None:
    units = _optional_choice("units", units, ("percent", "fraction"))
    if isinstance(factors, pd.DataFrame | pd.Series):
        return OwnFactors(factors, units)
    if not isinstance(factors, str | os.PathLike | None):
        raise InputError(
            f"factors must be a file's path or a pandas DataFrame, not a {type(factors).__name__}."
        )
    if units and not factors:
        raise InputError("--units describes the file of --factors. Name one, or drop --units.")
    return OwnFactors(Path(factors).expanduser(), units) if factors else None


def _own_signals(signals: SignalsLike | None, lag: int) -> OwnSignals | None:
    require_whole_number("--signal-lag", lag, 0, 120)
    if isinstance(signals, pd.DataFrame):
        return OwnSignals(signals, int(lag), is_built_in=False)
    if not isinstance(signals, str | os.PathLike | None):
        raise InputError(
            'signals must be a file\'s path, a pandas DataFrame or "panel", not a '
            f"{type(signals).__name__}."
        )
    if lag and not signals:
        raise InputError("--signal-lag delays the values of --signals. Name those, or drop it.")
    is_built_in = isinstance(signals, str) and signals.lower() == "panel"
    return OwnSignals(Path(signals).expanduser(), int(lag), is_built_in) if signals else None


@dataclass(frozen=True)
class Inference:
    """How sampling error is estimated and simulated, and which test gives the verdict."""

    hac_lags: int | None = None
    draws: int = 50_000
    seed: int = 0
    test: str | None = None

    def __post_init__(self) -> None:
        if self.hac_lags is not None:
            require_whole_number("--hac-lags", self.hac_lags, 0, 1_000)
        # With fewer draws than 20, no p-value can fall below 5%.
        require_whole_number("--draws", self.draws, 20, MAX_DRAWS)
        require_whole_number("--seed", self.seed, 0, 2**63 - 1)
        object.__setattr__(self, "test", _optional_choice("test", self.test, TEST_SUFFIXES))

    @property
    def provenance(self) -> dict[str, Any]:
        test = {"test": self.test} if self.test else {}
        return {"seed": int(self.seed), "draws": int(self.draws), **test}

    def test_for(self, rule: VerdictRule) -> str:
        """The test that was asked for, or else the one that suits the sample's length."""
        if rule.is_split:
            return "sign-flip"
        return self.test or ("small-sample" if rule.is_short else "paper")

    def suffix(self, rule: VerdictRule) -> str:
        """What ends the names of the fields that the verdict rests on."""
        return TEST_SUFFIXES[self.test_for(rule)]

    def covariance_suffix(self, rule: VerdictRule) -> str:
        """The same for comparing two models, which sign flips cannot do."""
        return self.suffix(replace(rule, is_split=False))

    def lags(self, frequency: str, n_obs: int) -> int:
        if self.hac_lags is None:
            return FREQUENCIES[frequency].hac_lags
        if self.hac_lags >= n_obs:
            raise InputError(
                f"--hac-lags is {self.hac_lags:,}, but the sample has only {n_obs:,} observations. "
                "Give fewer lags."
            )
        return int(self.hac_lags)


def choice(option: str, value: object, known: Iterable[str]) -> str:
    text = str(value).strip().lower()
    if text not in known:
        raise InputError(
            f"Unknown {option} {value!r}.{suggestion(text, known)} Choose {listed(known, 'or')}."
        )
    return text


def as_names(option: str, value: Names | None) -> tuple[str, ...]:
    """One name or several, without repeats."""
    if value is None:
        return ()
    names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
    if not names or isinstance(value, dict) or not all(isinstance(name, str) for name in names):
        raise InputError(f"Give each {option} as text, and at least one; got {value!r}.")
    return tuple(dict.fromkeys(name.strip() for name in names))


def require_whole_number(option: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(
            f"{option} must be a whole number from {least:,} to {most:,}, not {value!r}."
        )


def _optional_choice(option: str, value: object, known: Iterable[str]) -> str | None:
    return None if value is None else choice(option, value, known)
