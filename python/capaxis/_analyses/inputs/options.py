"""The options that analyses share, checked before any data are read."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from capaxis._analyses.inputs.period import DateLike, Period
from capaxis._analyses.wording import listed, suggestion
from capaxis.errors import InputError

Names = str | Sequence[str]
FileName = str | os.PathLike[str]

SCHEDULES = {
    "annual_jul": "annual July formation",
    "annual_jan": "annual January formation",
    "quarterly": "quarterly formation",
    "monthly": "monthly formation",
    "daily": "daily formation",
}
MAX_DRAWS = 1_000_000


@dataclass(frozen=True)
class Frequency:
    periods_per_year: int
    hac_lags: int  # the paper's
    unit: str


FREQUENCIES = {"daily": Frequency(252, 21, "day"), "monthly": Frequency(12, 6, "month")}


@dataclass(frozen=True)
class Selection:
    """Which data an analysis runs on. None leaves a choice to the analysis and the data."""

    models: tuple[str, ...]
    factor_file: Path | None
    units: str | None
    frequency: str | None
    aggregation: str | None
    schedule: str | None
    axis: str
    bridge: str
    period: Period


def select(
    models: Names | None = None,
    factors: FileName | None = None,
    units: str | None = None,
    frequency: str | None = None,
    aggregation: str | None = None,
    schedule: str | None = None,
    axis: str = "market_cap",
    bridge: str = "stocks",
    start: DateLike | None = None,
    end: DateLike | None = None,
) -> Selection:
    """Check a method's arguments, which have the same names."""
    if not isinstance(factors, str | os.PathLike | None):
        raise InputError(
            f"factors must be a file's path, not a {type(factors).__name__}. Save it as CSV, or "
            "pass frames to capaxis.diagnose(bridge, factors)."
        )
    if units and not factors:
        raise InputError("--units describes the file of --factors. Name one, or drop --units.")
    return Selection(
        models=() if models is None else as_names("model", models),
        factor_file=Path(factors).expanduser() if factors else None,
        units=_optional_choice("units", units, ("percent", "fraction")),
        frequency=_optional_choice("frequency", frequency, FREQUENCIES),
        aggregation=_optional_choice("aggregation", aggregation, ("sum", "compound")),
        schedule=_optional_choice("schedule", schedule, SCHEDULES),
        axis=str(axis),
        bridge=choice("bridge", bridge, ("stocks", "deciles", "public-deciles")),
        period=Period.between(start, end),
    )


@dataclass(frozen=True)
class Inference:
    """How sampling error is estimated and simulated."""

    hac_lags: int | None = None
    draws: int = 50_000
    seed: int = 0

    def __post_init__(self) -> None:
        if self.hac_lags is not None:
            require_whole_number("--hac-lags", self.hac_lags, 0, 1_000)
        # With fewer draws than 20, no p-value can fall below 5%.
        require_whole_number("--draws", self.draws, 20, MAX_DRAWS)
        require_whole_number("--seed", self.seed, 0, 2**63 - 1)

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


def as_names(option: str, value: Names) -> tuple[str, ...]:
    """One name or several, without repeats."""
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
