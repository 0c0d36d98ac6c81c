"""Our counterpart of each of the paper's exhibits. Each analysis runs at most once."""

from collections.abc import Callable
from functools import cached_property

import pandas as pd

from capaxis._analyses.calibrate.compute import calibrate
from capaxis._analyses.deciles.compute import deciles
from capaxis._analyses.diagnose.compute import diagnose
from capaxis._analyses.lead_lag.compute import lead_lag
from capaxis._analyses.market.compute import MarketChecks, market
from capaxis._analyses.replicate import paper
from capaxis._analyses.replicate.requirements import require_factors, require_sample
from capaxis._analyses.scan.associations import signed_size_correlation
from capaxis._analyses.scan.compute import Scan, scan
from capaxis._analyses.study.options import Inference, Selection
from capaxis._store.database import Database
from capaxis.errors import InputError

PERCENTAGES = {
    *("stocks_kept", "cap_kept", "dollar_volume_kept", "rejection_rate"),
    *("mean_cap_share", "median_cap_share", "max_cap_share"),
}
"""The statistics that the paper prints in percent, and that our analyses give as fractions."""

_FAMILIES = {"jkp": "Global Factor Data", "q5": "q5"} | dict.fromkeys(
    ("ff3", "ff5", "mom"), "French"
)
_MARKET_FIELDS = {name: f"market_{name}" for name in ("alpha_bp", "t", "p", "r2")}
_WHOLE_LIBRARY = 100  # fewer of Global Factor Data's factors are a selection, not its download
_NO_LIBRARY = (
    "Global Factor Data's monthly US factors are not all loaded for the paper's sample. Run "
    "`capaxis fetch factors`, and then `capaxis build`."
)


class Ours:
    """The paper's exhibits on one bridge: "stocks", or French's "public-deciles"."""

    def __init__(self, database: Database, bridge: str) -> None:
        self._database, self._bridge = database, bridge
        self._inference = Inference(draws=paper.DRAWS, test="paper")
        self._frames: dict[str, pd.DataFrame] = {}
        # Each gives a frame with the paper's rows as its index, and statistics as its columns.
        self._exhibits: dict[str, Callable[[], pd.DataFrame]] = {
            "Section 4.1": self._universe,
            "Section 4.2": lambda: self._market_frame(self._market.comparison, "provider"),
            "Table 4.1": lambda: self._market_frame(self._market.table, "model"),
            "Section 4.5": self._observations,
            "Section 4.10": self._candidate_counts,
            **dict.fromkeys(("Table 5.1", "Figure 5.1"), lambda: self._daily),
            **dict.fromkeys(("Table 5.2", "Figure 5.2"), lambda: self._monthly),
            **dict.fromkeys(
                ("Section 6.1", "Section 6.2", "Section 6.3", "Table 6.1"), self._associations
            ),
            "Table 6.2": self._candidates,
            "Section 6.4": self._q5_and_its_factors,
            "Table 7.1": self._calibration,
            "Section 7.2": lambda: self._diagnosis("daily", "daily", models=("q5",)),
            "Table 7.2": lambda: self._lead_lag("annual_jul"),
            "Table 7.3": lambda: self._lead_lag("daily"),
            "Table 8.1": lambda: self._deciles,
            "Section 8.1": self._concentration,
        }

    def value(self, number: paper.Published) -> float:
        """In the paper's units. An `InputError` says what is missing."""
        if number.exhibit not in self._frames:
            self._frames[number.exhibit] = self._exhibits[number.exhibit]()
        frame = self._frames[number.exhibit]
        if number.row not in frame.index:  # only that library's rows are optional
            raise InputError(_NO_LIBRARY)
        scale = 100 if number.statistic in PERCENTAGES else 1
        return scale * float(frame.at[number.row, number.statistic])

    def _selection(
        self, frequency: str, schedule: str | None = None, models: tuple[str, ...] = paper.MODELS
    ) -> Selection:
        require_factors(self._database, frequency)
        if self._bridge == "public-deciles":
            require_sample(self._database, "French's size portfolios", "public_size_deciles")
        return Selection(
            models=models,
            frequency=frequency,
            schedule=schedule,
            aggregation="sum" if self._bridge == "stocks" else None,
            bridge=self._bridge,
            period=paper.SAMPLE,
        )

    def _universe(self) -> pd.DataFrame:
        coverage = self._market.coverage.set_index("month_end").astype(float)
        return pd.DataFrame({"mean": coverage.mean(), "last month-end": coverage.iloc[-1]}).T

    @cached_property
    def _market(self) -> MarketChecks:
        """Of cMKT, which is the monthly schedule's market."""
        return market(self._database, self._selection("daily", "monthly"), self._inference)

    @staticmethod
    def _market_frame(table: pd.DataFrame, rows: str) -> pd.DataFrame:
        return table.set_index(rows).rename(columns=_MARKET_FIELDS)

    def _observations(self) -> pd.DataFrame:
        """The dates that the six models' factors share. Table 4.1 counts those of the stocks."""
        for frequency in ("daily", "monthly"):
            require_factors(self._database, frequency)
        return self._database.frame(
            """
            select frequency, count(*) as n_obs from (
                select frequency from factors
                where list_contains(?, provider) and date between ? and ? and ret is not null
                group by frequency, date having count(distinct provider) = ?
            ) group by frequency
            """,
            [list(paper.PROVIDERS), *paper.SAMPLE.bounds("daily"), len(paper.PROVIDERS)],
        ).set_index("frequency")

    def _diagnosis(
        self, frequency: str, schedule: str, models: tuple[str, ...] = paper.MODELS
    ) -> pd.DataFrame:
        selection = self._selection(frequency, schedule, models)
        return diagnose(self._database, selection, self._inference).table.set_index("model")

    @cached_property
    def _daily(self) -> pd.DataFrame:
        return self._diagnosis("daily", "annual_jul")

    @cached_property
    def _monthly(self) -> pd.DataFrame:
        return self._diagnosis("monthly", "annual_jul")

    @cached_property
    def _scan(self) -> Scan:
        return scan(self._database, self._selection("monthly"), self._inference)

    @property
    def _has_library(self) -> bool:
        return bool(self._scan.table["provider"].eq("jkp").sum() >= _WHOLE_LIBRARY)

    def _candidate_counts(self) -> pd.DataFrame:
        counts = self._scan.table["provider"].map(_FAMILIES).value_counts().to_frame("n_candidates")
        return counts if self._has_library else counts.drop(_FAMILIES["jkp"], errors="ignore")

    def _candidates(self) -> pd.DataFrame:
        table = self._scan.table
        return table.set_index(table["provider"] + "." + table["factor"])

    def _associations(self) -> pd.DataFrame:
        if not self._has_library:
            raise InputError(_NO_LIBRARY)
        signed = signed_size_correlation(self._scan.table)
        of_signed_area = pd.DataFrame({"size_spearman": [signed]}, index=["SA"])
        return pd.concat([self._scan.correlations.set_index("norm"), of_signed_area])

    def _q5_and_its_factors(self) -> pd.DataFrame:
        parts = self._scan.assembled.query("model == 'q5'")
        return parts.set_index(parts["part"].replace("assembled", "q5"))

    def _calibration(self) -> pd.DataFrame:
        selection = self._selection("monthly", "annual_jul")
        rates = calibrate(self._database, selection, self._inference, paper.RESAMPLES).averages
        return rates.set_index(
            rates["critical_values"] + rates["strength"].map(" lambda={:g}".format)
        )

    def _lead_lag(self, schedule: str) -> pd.DataFrame:
        table = lead_lag(self._database, self._selection("daily", schedule), self._inference).table
        naive = table[table["k"] == 1].assign(rank_alpha_bp=table["naive_bp"])
        return pd.concat(
            [
                naive.set_index(naive["model"] + " naive"),
                table.set_index(table["model"] + " k=" + table["k"].astype(str)),
            ]
        )

    @cached_property
    def _deciles(self) -> pd.DataFrame:
        # Only the concentration table is used, so the curves beside it get the least work.
        selection = self._selection("monthly", "annual_jul", models=("CAPM",))
        table = deciles(self._database, selection, Inference(draws=20)).table
        return table.set_index("decile " + table["decile"].astype(str))

    def _concentration(self) -> pd.DataFrame:
        shares = self._deciles["mean_cap_share"]
        return pd.Series(
            {
                "top two deciles": shares.iloc[-2:].sum(),
                "top three deciles": shares.iloc[-3:].sum(),
                "five largest stocks": self._deciles["top_five_share"].iloc[-1],
            }
        ).to_frame("mean_cap_share")
