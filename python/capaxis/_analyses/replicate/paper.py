"""The paper's sample, settings and published numbers (Shin, arXiv 2607.01765).

`paper.csv` has a line for each number: where it stands, and its digits as printed. ``is_public``
marks those that public files can check without CRSP.
"""

import csv
from dataclasses import dataclass
from importlib.resources import files

from capaxis._analyses.study.period import Period

SAMPLE = Period.between(1967, 2024)
MODELS = ("CAPM", "FF3", "Carhart", "FF5", "FF6", "q5")
PROVIDERS = ("ff3", "ff5", "mom", "q5")
DRAWS, RESAMPLES = 50_000, 4_999
SETTINGS = {
    "cap_entry": 0.995,
    "cap_exit": 0.999,
    "liquidity_entry": 0.05,
    "liquidity_exit": 0.025,
    "adv_days": 63,
    "grid_points": 201,
    "impute_delistings": False,
    "breakpoint_exchanges": None,  # which means NYSE
}


@dataclass(frozen=True)
class Published:
    exhibit: str
    row: str
    statistic: str
    printed: str
    is_public: bool

    @property
    def value(self) -> float:
        return float(self.printed.removeprefix("<"))

    @property
    def is_upper_bound(self) -> bool:
        """As in a p-value printed as <0.001."""
        return self.printed.startswith("<")

    @property
    def decimals(self) -> int:
        return len(self.printed.partition(".")[2])


def published() -> list[Published]:
    """In the paper's order."""
    lines = (files(__package__) / "paper.csv").read_text(encoding="utf-8").splitlines()
    return [
        Published(exhibit, row, statistic, printed, is_public == "yes")
        for exhibit, row, statistic, printed, is_public in csv.reader(lines[1:])
    ]
