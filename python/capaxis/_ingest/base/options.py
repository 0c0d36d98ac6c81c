"""What a user can tell `load` about the files."""

import codecs
import dataclasses
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from capaxis._ingest.base.limits import MAX_NAME_CHARACTERS, MAX_NAMED_HEADER_LINE
from capaxis._store.sorts import REGIONS, SIZE, SORTS
from capaxis.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Frame: TypeAlias = "pd.DataFrame | pd.Series[Any]"
Given: TypeAlias = "Path | Frame"

MODES = ("merge", "replace")
UNITS = ("percent", "fraction")
FREQUENCIES = ("daily", "monthly")
DECIMAL_MARKS = ("point", "comma")
DATE_FORMATS = (
    *("day-first", "month-first", "year-first", "excel", "sas", "stata", "r"),
    *("same-day", "next-day"),
)


@dataclass(frozen=True)
class LoadOptions:
    """The options of `capaxis load`, under the same names. They hold for every file of a call."""

    map: Mapping[str, str] = dataclasses.field(default_factory=dict)
    where: str | None = None
    provider: str | None = None
    units: str | None = None
    axis: str | None = None
    mode: str | None = None
    allow_gaps: bool = False
    date_format: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    frequency: str | None = None
    portfolios: str | None = None
    sort: str | None = None  # a key of SORTS
    region: str | None = None  # a key of REGIONS
    overwrite: bool | None = None  # by default, only with --mode replace
    wide: Mapping[str, Given] = dataclasses.field(default_factory=dict)
    field: Mapping[str, str] = dataclasses.field(default_factory=dict)
    header_line: int | None = None
    rf_per: str | None = None
    shift: Mapping[str, int] = dataclasses.field(default_factory=dict)
    may_be_correction: bool = False  # `load` sets it where stocks are stored that may stay

    @property
    def overwrites(self) -> bool:
        return self.mode == "replace" if self.overwrite is None else self.overwrite

    def __post_init__(self) -> None:
        _require_choice("--mode", self.mode, MODES)
        _require_choice("--units", self.units, UNITS)
        _require_choice("--decimal", self.decimal, DECIMAL_MARKS)
        _require_choice("--date-format", self.date_format, DATE_FORMATS)
        _require_choice("--frequency", self.frequency, FREQUENCIES)
        _require_choice("--rf-per", self.rf_per, ("year", "month", "day"))
        self._settle_choice("region", {name: name for name in REGIONS})
        self._settle_choice("sort", {"size": SIZE} | {name: name for name in SORTS})
        require_name("--portfolios", self.portfolios)
        require_name("--provider", self.provider)
        require_name("--axis", self.axis)
        _require_encoding(self.encoding)
        if not isinstance(self.sheet, str | None):
            raise InputError(f"sheet is {self.sheet!r}. Give the sheet's name, as on its tab.")
        self._settle_columns("map")
        self._settle_columns("wide")
        self._settle_columns("field")
        self._settle_shift()
        if unused := sorted(self.field.keys() - self.wide.keys()):
            raise InputError(f"--field {unused[0]} needs a sheet, as in --wide {unused[0]}=FILE.")
        if self.header_line is not None and self.header_line not in range(
            1, MAX_NAMED_HEADER_LINE + 1
        ):
            raise InputError(f"--header-line needs a number from 1 to {MAX_NAMED_HEADER_LINE:,}.")
        if self.wide.keys() & {"stock_id", "date"}:
            raise InputError(
                "--wide takes stock_id and date from each sheet's header and first column. Name "
                "what the sheet's cells hold, as in --wide market_cap=caps.csv."
            )
        if self.provider and self.axis:
            raise InputError(
                "--provider loads factors and --axis loads a characteristic. Give one of them."
            )
        if self.portfolios and (self.provider or self.axis):
            raise InputError(
                "--portfolios loads sorted portfolios and names their axis, so it does not go "
                f"with {'--provider' if self.provider else '--axis'}. Give one of them."
            )
        if self.provider and {".", "+"} & set(self.provider):
            raise InputError(
                f"--provider {self.provider!r} holds '.' or '+', which --model reads as "
                "separators, as in mine=ff3.mkt_rf+lab.quality. Choose a name without them."
            )
        if self.axis and self.axis.lower() == "market_cap":
            raise InputError("market_cap is the built-in axis. Give --axis another name.")

    def _settle_columns(self, option: str) -> None:
        """Store an option's column names in lower case."""
        given = getattr(self, option)
        for column in given:
            require_name(f"--{option}", column)
        settled = {column.strip().lower(): value for column, value in given.items()}
        if len(settled) < len(given):
            raise InputError(f"--{option} names a column twice. Give each one once.")
        object.__setattr__(self, option, settled)

    def _settle_shift(self) -> None:
        self._settle_columns("shift")
        for column, periods in self.shift.items():
            if not re.fullmatch(r"[+-]?\d\d?", str(periods)):
                raise InputError(
                    f"--shift {column} is {periods!r}. Give a whole number of days or months, up "
                    "to 99: 1 moves the values one period later, and -1 one earlier."
                )
        object.__setattr__(self, "shift", {name: int(n) for name, n in self.shift.items()})

    def _settle_choice(self, option: str, meanings: Mapping[str, str]) -> None:
        """Store what the option's value means: "Developed ex US" is developed_ex_us."""
        if (value := getattr(self, option)) is not None:
            word = "_".join(str(value).lower().replace("-", " ").split())
            _require_choice(f"--{option}", word, meanings)
            object.__setattr__(self, option, meanings[word])


def _require_choice(option: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} is {value!r}. Choose from: {', '.join(choices)}.")


def _require_encoding(name: str | None) -> None:
    if name is None:
        return
    try:
        bytes(4).decode(name, "replace")  # which also refuses a codec that is not for text
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"--encoding {name!r} is not an encoding that Python knows. Common ones are utf-8, "
            "gb18030, shift-jis, euc-kr, big5 and windows-1252."
        ) from error


def require_name(option: str, name: str | None) -> None:
    if name is not None and not (
        name.strip() and name.isprintable() and len(name) <= MAX_NAME_CHARACTERS
    ):
        raise InputError(
            f"{option} needs a name of 1 to {MAX_NAME_CHARACTERS} printable characters."
        )
