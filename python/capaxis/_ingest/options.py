"""What a user can tell `load` about the files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from capaxis._ingest.limits import MAX_NAME_CHARACTERS
from capaxis.errors import InputError

UNITS = ("percent", "fraction")
DECIMAL_MARKS = ("point", "comma")
DATE_FORMATS = ("day-first", "month-first", "year-first", "excel", "sas", "stata", "r")


@dataclass(frozen=True)
class LoadOptions:
    """The options of `capaxis load`, under the same names. They hold for every file of a call."""

    map: Mapping[str, str] = field(default_factory=dict)
    where: str | None = None
    provider: str | None = None
    units: str | None = None
    axis: str | None = None
    allow_gaps: bool = False
    date_format: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        _require_choice("--units", self.units, UNITS)
        _require_choice("--decimal", self.decimal, DECIMAL_MARKS)
        _require_choice("--date-format", self.date_format, DATE_FORMATS)
        _require_name("--provider", self.provider)
        _require_name("--axis", self.axis)
        for column in self.map:
            _require_name("--map", column)
        targets = {column.strip().lower(): sql for column, sql in self.map.items()}
        if len(targets) < len(self.map):
            raise InputError("--map names a column twice. Give each one once.")
        object.__setattr__(self, "map", targets)
        if self.provider and self.axis:
            raise InputError(
                "--provider loads factors and --axis loads a characteristic. Give one of them."
            )
        if self.provider and {".", "+"} & set(self.provider):
            raise InputError(
                f"--provider {self.provider!r} holds '.' or '+', which --model reads as "
                "separators, as in mine=ff3.mkt_rf+lab.quality. Choose a name without them."
            )
        if self.axis and self.axis.lower() == "market_cap":
            raise InputError("market_cap is the built-in axis. Give --axis another name.")


def _require_choice(option: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} is {value!r}. Choose from: {', '.join(choices)}.")


def _require_name(option: str, name: str | None) -> None:
    if name is not None and not (
        name.strip() and name.isprintable() and len(name) <= MAX_NAME_CHARACTERS
    ):
        raise InputError(
            f"{option} needs a name of 1 to {MAX_NAME_CHARACTERS} printable characters."
        )
