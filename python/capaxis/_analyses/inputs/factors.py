"""The factors that one call can use: the warehouse's, and those of ``--factors``."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from capaxis._analyses.inputs.models import BUILT_IN, Factor, Model
from capaxis._analyses.inputs.options import FREQUENCIES
from capaxis._analyses.wording import listed, listed_briefly, suggestion
from capaxis._store.database import Database
from capaxis.errors import InputError

FILE_PROVIDER = "file"
FRENCH_LIBRARY = "Kenneth French's Data Library"
PROVIDER_FILES = {
    "ff3": f"F-F_Research_Data_Factors, from {FRENCH_LIBRARY}",
    "ff5": f"F-F_Research_Data_5_Factors_2x3, from {FRENCH_LIBRARY}",
    "mom": f"F-F_Momentum_Factor, from {FRENCH_LIBRARY}",
    "q5": "q5_factors, from global-q.org",
    "jkp": "the US factors, from Global Factor Data at jkpfactors.com",
}
HOW_TO_LOAD = "Run `capaxis load` on it, or `capaxis fetch factors`, and then `capaxis build`."


class FactorLibrary:
    """Reads each series once, when it is first asked for."""

    def __init__(self, database: Database, file: Path | None, units: str | None) -> None:
        self._database = database
        self._series: dict[tuple[Factor, str], pd.Series] = {}
        catalog = database.rows(
            "select distinct provider, factor, frequency, is_theme from factors "
            "where provider is distinct from ? order by all",
            [FILE_PROVIDER if file else None],
        )
        self._loaded = dict.fromkeys((Factor(row[0], row[1]), row[2]) for row in catalog)
        self.themes = {Factor(row[0], row[1]) for row in catalog if row[3]}
        self.is_file_synthetic = False
        self.file_warnings: list[str] = []
        if file:
            from capaxis._ingest import read_factor_file

            rows = read_factor_file(file, units=units)
            self.is_file_synthetic = bool(rows.attrs.get("is_synthetic"))
            self.file_warnings += rows.attrs.get("warnings", [])
            self._keep(rows)

    def factors(self, frequency: str | None = None) -> list[Factor]:
        """Those that exist at the frequency, or at either."""
        return list(dict.fromkeys(f for f, own in self._loaded if frequency in (None, own)))

    def has(self, factors: Sequence[Factor], frequency: str) -> bool:
        return all((factor, frequency) in self._loaded for factor in factors)

    def built_in_models(self, frequency: str) -> tuple[Model, ...]:
        return tuple(model for model in BUILT_IN.values() if self.has(model.factors, frequency))

    def returns(self, factors: Sequence[Factor], frequency: str) -> dict[Factor, pd.Series]:
        """Each factor's whole history, as fractions by date."""
        for factor in factors:
            if not self.has([factor], frequency):
                raise InputError(self._why_missing(factor, frequency))
        if unread := [factor for factor in factors if (factor, frequency) not in self._series]:
            self._keep(
                self._database.frame(
                    "select provider, factor, frequency, date, ret from factors semi join "
                    "(select unnest(?) as provider, unnest(?) as factor) using (provider, factor) "
                    "where frequency = ?",
                    [*map(list, zip(*unread, strict=True)), frequency],
                )
            )
        return {factor: self._series[factor, frequency] for factor in factors}

    def _keep(self, rows: pd.DataFrame) -> None:
        returns = pd.Series(rows["ret"].to_numpy(), pd.DatetimeIndex(rows["date"]).as_unit("us"))
        groups = rows.groupby(["provider", "factor", "frequency"]).indices
        for (provider, name, frequency), positions in groups.items():
            key = Factor(provider, name), frequency
            self._series[key] = returns.iloc[positions].dropna().sort_index()
            self._loaded[key] = None

    def _why_missing(self, factor: Factor, frequency: str) -> str:
        siblings = [f.name for f in self.factors(frequency) if f.provider == factor.provider]
        if siblings:
            return (
                f"{factor.provider} has no {frequency} factor {factor.name!r}."
                f"{suggestion(factor.name, siblings)} It has {listed_briefly(siblings)}."
            )
        message = (
            f"No {frequency} factors of {factor.provider!r} are loaded, and {factor} is needed."
        )
        for other in FREQUENCIES:
            if self.has([factor], other):
                message += f" Its {other} form is here, but one is never made from the other."
        if factor.provider in PROVIDER_FILES:
            file = PROVIDER_FILES[factor.provider]
            return f"{message} Get the {frequency} file: {file}. {HOW_TO_LOAD}"
        providers = sorted({known.provider for known in self.factors(frequency)})
        return (
            f"{message} Give a {frequency} file with `--factors FILE`, whose provider is `file`, "
            "or run `capaxis load FILE --provider NAME` and `capaxis build`."
            + (f" The {frequency} providers here are {listed(providers)}." if providers else "")
        )


def no_models(frequency: str | None) -> InputError:
    return InputError(
        f"No built-in model has its {frequency + ' ' if frequency else ''}factors loaded. Start "
        f"with {PROVIDER_FILES['ff3']}. {HOW_TO_LOAD} Or name a model of your own with --model."
    )
