"""Write the factors in the forms of French's library, global-q and Global Factor Data."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from capaxis._simulate.portfolios import SIGNALS, SIZE_PORTFOLIOS, Portfolios
from capaxis._simulate.stocks import Floats

_PREAMBLE = (
    "SYNTHETIC data from `capaxis simulate`, laid out like a file of Kenneth French's library.\n"
    "The portfolios are formed each month from a simulated market. Nothing here is real.\n"
    "Missing data are indicated by -99.99 or -999.\n"
)
# Each file's headings, and the factors under them.
_FRENCH_FILES = {
    "F-F_Research_Data_Factors": {
        "Mkt-RF": "mkt_rf",
        "SMB": "size_by_value",
        "HML": "value",
        "RF": "rf",
    },
    "F-F_Research_Data_5_Factors_2x3": {
        "Mkt-RF": "mkt_rf",
        "SMB": "size_by_profitability",
        "HML": "value",
        "RMW": "profitability",
        "CMA": "investment",
        "RF": "rf",
    },
    "F-F_Momentum_Factor": {"Mom": "momentum"},
}
_Q5_FILE = {
    "R_F": "rf",
    "R_MKT": "mkt_rf",
    "R_ME": "size_by_investment",
    "R_IA": "investment",
    "R_ROE": "profitability",
    "R_EG": "growth",
}
_KEY_FORMATS = {"daily": "%Y%m%d", "monthly": "%Y%m"}


def write_factor_files(directory: Path, months: Sequence[Portfolios]) -> list[Path]:
    factors = _by_frequency(
        months,
        [np.column_stack(list(month.factors.values())) for month in months],
        list(months[0].factors),
    )
    sizes = _by_frequency(months, [month.size_returns for month in months], list(SIZE_PORTFOLIOS))
    texts = {"jkp_usa_all_factors_monthly_vw.csv": _jkp(factors["monthly"], months)}
    for frequency, returns in factors.items():
        suffix = "_daily" if frequency == "daily" else ""
        for name, headings in _FRENCH_FILES.items():
            block = _french_block(_percent(returns, headings), frequency)
            texts[f"{name}{suffix}.csv"] = f"{_PREAMBLE}\n{block}"
        texts[f"Portfolios_Formed_on_ME{suffix}.csv"] = _size_file(sizes, frequency, months)
        texts[f"q5_factors_{frequency}.csv"] = _q5(_percent(returns, _Q5_FILE), frequency)
    for name, text in texts.items():
        (directory / name).write_text(text, encoding="utf-8")
    return [directory / name for name in sorted(texts)]


def _by_frequency(
    months: Sequence[Portfolios], returns: Sequence[Floats], columns: list[str]
) -> dict[str, pd.DataFrame]:
    """Split each month's matrix into its days and its last row, the month as a whole."""
    days = pd.DatetimeIndex(np.concatenate([month.dates for month in months]))
    month_ends = pd.DatetimeIndex([month.dates[0] for month in months]) + pd.offsets.MonthEnd()
    return {
        "daily": pd.DataFrame(np.vstack([rows[:-1] for rows in returns]), days, columns),
        "monthly": pd.DataFrame([rows[-1] for rows in returns], month_ends, columns),
    }


def _percent(returns: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame({heading: 100 * returns[name] for heading, name in headings.items()})


def _french_block(table: pd.DataFrame, frequency: str) -> str:
    return str(
        table.to_csv(
            date_format=_KEY_FORMATS[frequency],
            float_format="%9.4f",
            na_rep="   -99.99",
            lineterminator="\n",
        )
    )


def _size_file(sizes: dict[str, pd.DataFrame], frequency: str, months: Sequence[Portfolios]) -> str:
    returns = sizes[frequency]
    blocks = {f"Average Value Weighted Returns -- {frequency.title()}": 100 * returns}
    if frequency == "monthly":
        for title, rows in {
            "Number of Firms in Portfolios": [month.size_counts for month in months],
            "Average Firm Size": [month.size_average_caps for month in months],
        }.items():
            blocks[title] = pd.DataFrame(rows, returns.index, returns.columns)
    return _PREAMBLE + "".join(
        f"\n\n  {title}\n{_french_block(table, frequency)}" for title, table in blocks.items()
    )


def _q5(percent: pd.DataFrame, frequency: str) -> str:
    dates = percent.index
    keys = (
        {"DATE": dates.strftime("%Y%m%d")}
        if frequency == "daily"
        else {"year": dates.year, "month": dates.month}
    )
    table = pd.DataFrame(keys, index=dates).join(percent).assign(synthetic=1)
    return str(table.to_csv(index=False, float_format="%.4f", lineterminator="\n"))


def _jkp(monthly: pd.DataFrame, months: Sequence[Portfolios]) -> str:
    n_stocks = np.array([month.n_stocks for month in months])
    table = pd.concat(
        pd.DataFrame(
            {
                "location": "usa",
                "name": signal,
                "freq": "monthly",
                "weighting": "vw",
                "direction": 1,
                "n_stocks": n_stocks * 6 // 10,
                "n_stocks_min": n_stocks * 3 // 10,
                "date": monthly.index,
                "ret": monthly[signal].to_numpy(),
                "synthetic": 1,
            }
        )
        for signal in SIGNALS
    )
    return str(table.to_csv(index=False, float_format="%.8f", lineterminator="\n"))
